//! Pictures of graphs, and of runs.

mod dot;
mod layout;
mod page;
mod scene;
mod svg;

use std::path::Path;

use contractum_dialect::{Focus, Narration};
use contractum_kernel::{Machine, Observer, Redex};

use self::scene::Scene;
use crate::narrator::Narrator;
use crate::text::{Named, named};
use crate::{Error, ErrorKind, Options, Program, Walk};

/// How many steps a page has, unless it is told.
const PAGE_STEPS: u64 = 200;

named! {
    /// What kind of picture to make.
    pub enum Medium {
        /// One graph
        Svg = "svg",
        /// One graph, for Graphviz
        Dot = "dot",
        /// A page that steps through the run
        Html = "html",
    }
}

impl Medium {
    /// The one that the name of a file says.
    pub fn of(path: &Path, options: &Options) -> Result<Medium, Error> {
        let named = path.extension().and_then(|extension| Medium::from_name(extension.to_str()?));
        named.ok_or_else(|| {
            options.refusal(format!(
                "the name of `{}` must end in `.svg`, `.dot` or `.html`",
                path.display()
            ))
        })
    }
}

/// The observer that takes a picture of the graph just before a step.
struct Camera<'p> {
    narrator: Narrator<'p>,
    shot: Option<Shot>,
}

struct Shot {
    scene: Scene,
    redex: String,
    rule: String,
    graph: String,
}

impl<'p> Camera<'p> {
    fn new(narrator: Narrator<'p>) -> Camera<'p> {
        Camera { narrator, shot: None }
    }
}

impl Observer for Camera<'_> {
    fn rewriting(&mut self, machine: &Machine, next: &Redex) {
        let narrator = self.narrator;
        let (redex, rule, graph) = match narrator.narrate(machine, next.node()) {
            Narration::Rule => (
                narrator.excerpt(machine, next.node()),
                narrator.describe(next.action()).replacen("  ", "\n", 1),
                narrator.graph(machine, Some(Focus { node: next.node(), marks: ["«", "»"] })),
            ),
            Narration::Step(text) => match text.split_once("\n  by   ") {
                Some((state, rule)) => (state.to_owned(), rule.to_owned(), String::new()),
                None => (text, String::new(), String::new()),
            },
            Narration::Silence => return,
        };
        self.shot = Some(Shot {
            scene: Scene::of(narrator, machine, Some(next.node())),
            redex,
            rule,
            graph,
        });
    }
}

impl Program {
    /// The graph after so many steps, or a page of that many. A goal that is only a name is unfolded.
    pub fn draw(
        &mut self,
        medium: Medium,
        steps: Option<u64>,
        options: &Options,
    ) -> Result<String, Error> {
        if medium == Medium::Html {
            // A page is passed on to others, who have no business with where its source lies.
            self.sources.hide_folders();
            return page::of_run(self, steps.unwrap_or(PAGE_STEPS), options);
        }
        let mut walk = self.walk(options)?;
        let graph = walk.machine().graph();
        let is_name = graph.arcs(graph.root()).is_empty() && !self.loaded.is_interpreted();
        let steps = steps.unwrap_or(u64::from(is_name));
        while walk.steps() < steps && walk.advance(&mut ())? {}
        walk.picture(medium)
    }
}

impl Walk<'_> {
    /// The graph as the next step finds it. It takes that step to know its redex.
    pub(crate) fn picture(mut self, medium: Medium) -> Result<String, Error> {
        let mut camera = Camera::new(self.narrator());
        if let Err(error) = self.advance(&mut camera)
            && error.kind() != ErrorKind::Failed
        {
            return Err(error);
        }
        let scene = camera
            .shot
            .map_or_else(|| Scene::of(self.narrator(), self.machine(), None), |shot| shot.scene);
        Ok(if medium == Medium::Dot { dot::picture(&scene) } else { svg::picture(&scene) })
    }
}
