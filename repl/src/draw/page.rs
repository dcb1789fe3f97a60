//! One HTML page that steps through a run. Its script has none of the user's text in it.

use std::cell::RefCell;
use std::fmt::Write as _;
use std::path::Path;
use std::rc::Rc;

use contractum_dialect::{Order, plural};
use contractum_kernel::strategy::{Choice, Marked, Schedule};
use contractum_kernel::{Machine, NodeId, Stop, Strategy};

use super::svg::{self, escaped};
use super::{Camera, Scene};
use crate::{Error, ErrorKind, Limit, Options, Program, Walk};

const TEMPLATE: &str = include_str!("page.html");
/// How many copies of its frames there are while a page is put together.
const PAGE_COPIES: usize = 3;
/// How far a run goes on for the plot, once it is no longer drawn.
const MAX_PLOTTED_STEPS: u64 = 200_000;
const MAX_PLOTTED_CYCLES: usize = 2000;

/// The schedule in cycles, with a count of the nodes that each has taken.
struct Census {
    inner: Marked,
    counts: Rc<RefCell<Vec<u32>>>,
}

impl Strategy for Census {
    fn choose<'p>(&mut self, machine: &mut Machine<'p>) -> Result<Choice<'p>, Stop> {
        let choice = self.inner.choose(machine)?;
        let mut counts = self.counts.borrow_mut();
        counts.resize(self.inner.cycles() as usize, 0);
        if let (Choice::Rewrite(_) | Choice::Unmatched(_), Some(count)) =
            (choice, counts.last_mut())
        {
            *count += 1;
        }
        Ok(choice)
    }

    fn hold(&self, nodes: &mut Vec<NodeId>) {
        self.inner.hold(nodes);
    }

    fn follows_markings(&self) -> bool {
        true
    }
}

/// A marked program runs in cycles, unless the options name another schedule.
pub(super) fn of_run(program: &Program, steps: u64, options: &Options) -> Result<String, Error> {
    let options = Options { colour: false, ..options.clone() };
    let counts = Rc::<RefCell<Vec<u32>>>::default();
    let is_marked = program.loaded.order == Order::Markings;
    let in_cycles =
        is_marked && options.schedule.is_none_or(|schedule| schedule == Schedule::Cycles);
    program.check_options(&options)?;
    let census = || Census { inner: Marked::new(Schedule::Cycles), counts: counts.clone() };
    let mut walk =
        if in_cycles { program.walk_with(&options, census)? } else { program.walk(&options)? };

    let frames = frames(&mut walk, steps, &counts, &options)?;

    if is_marked && !in_cycles {
        walk = program.walk_with(&options, census)?;
    }
    let plot = if is_marked { plot(&mut walk, &counts) } else { String::new() };
    let name = program.name.as_ref().and_then(|name| Path::new(name).file_name()?.to_str());
    let title = escaped(name.unwrap_or("<goal>"));
    Ok(TEMPLATE
        .replace("<!--title-->", &title)
        .replace("<!--plot-->", &plot)
        .replace("<!--frames-->", &frames))
}

/// A frame before each of at most `steps` steps, and one for how they end.
fn frames(
    walk: &mut Walk,
    steps: u64,
    counts: &RefCell<Vec<u32>>,
    options: &Options,
) -> Result<String, Error> {
    let mut frames = String::new();
    let mut output = String::new();
    let ending = loop {
        let mut camera = Camera::new(walk.narrator());
        let outcome = if walk.steps() < steps { walk.advance(&mut camera) } else { Ok(false) };
        let (Ok(true), Some(shot)) = (&outcome, camera.shot) else { break outcome };
        let cycle = counts.borrow().len();
        frames += &frame(
            &shot.scene,
            cycle,
            &[
                ("Next redex", &shot.redex),
                ("Rule", &shot.rule),
                ("Graph", &shot.graph),
                ("Output", &output),
            ],
        );
        output += &walk.take_output();
        if frames.len() > options.limits.memory / PAGE_COPIES {
            return Err(walk.program().stopped(&Limit::Memory.into(), options));
        }
    };
    let (heading, text) =
        match ending.and_then(|_| walk.has_ended().then(|| walk.result()).transpose()) {
            Ok(Some(result)) => ("Result", output + &result),
            Ok(None) => (
                "Cut off",
                format!(
                    "The run goes on after these {}. `--steps` draws more.",
                    plural(steps as usize, "step")
                ),
            ),
            Err(error)
                if !matches!(error.kind(), ErrorKind::Failed | ErrorKind::Limit(Limit::Steps)) =>
            {
                return Err(error);
            }
            Err(error) => ("Failure", error.to_string()),
        };
    frames += &frame(
        &Scene::of(walk.narrator(), walk.machine(), None),
        0,
        &[(heading, &text), ("Graph", &walk.graph())],
    );
    Ok(frames)
}

fn frame(scene: &Scene, cycle: usize, notes: &[(&str, &str)]) -> String {
    let note = |(heading, text): &(&str, &str)| {
        format!("<h2>{heading}</h2><pre>{}</pre>", escaped(text.trim_end()))
    };
    let notes: String = notes.iter().filter(|note| !note.1.is_empty()).map(note).collect();
    format!(
        "<section hidden data-cycle=\"{cycle}\"><div class=\"picture\">{}</div><aside>{notes}</aside></section>\n",
        svg::picture(scene)
    )
}

fn plot(walk: &mut Walk, counts: &RefCell<Vec<u32>>) -> String {
    while walk.steps() < MAX_PLOTTED_STEPS
        && counts.borrow().len() <= MAX_PLOTTED_CYCLES
        && walk.advance(&mut ()).unwrap_or(false)
    {}
    let counts = counts.borrow();
    // The last cycle of a run that goes on has not been counted to its end.
    let counts = &counts[..counts.len().saturating_sub(usize::from(!walk.has_ended()))];
    let most = counts.iter().copied().max().unwrap_or(1);
    let mut bars = String::new();
    for (cycle, count) in counts.iter().enumerate() {
        _ = write!(
            bars,
            r#"<g><title>cycle {}: {count}</title><rect x="{cycle}" width="1" height="{most}"/><rect x="{cycle}.05" y="{}" width="0.9" height="{count}"/></g>"#,
            cycle + 1,
            most - count
        );
    }
    format!(
        "<figure><h2>Active nodes in each cycle</h2><svg viewBox=\"0 0 {} {most}\" preserveAspectRatio=\"none\">{bars}</svg>\
         <figcaption>{}{}, with {most} at the most.</figcaption></figure>",
        counts.len().max(40),
        if walk.has_ended() { "" } else { "The first " },
        plural(counts.len(), "cycle")
    )
}
