//! What lets a Clean program leave this dialect: its strings become the kernel's own.

use contractum_kernel::Builtin::{self, *};
use contractum_kernel::transform::{Refusal, Sketch, System};
use contractum_kernel::{Span, SymbolId, Value};

pub(crate) fn export(system: &mut System) -> Result<(), Refusal> {
    for symbol in system.program().symbols() {
        if system.program()[symbol].name == "_apply" {
            system.rename(symbol, "AP");
        }
    }
    system.define(IToByte, |system, own| {
        let low = call(system, IAnd, [Sketch::Variable(0), int(255)]);
        vec![Sketch::general(own, 1).gives(call(system, IToC, [low]), Span::default())]
    })?;
    let makes_arrays = |builtin| matches!(builtin, VNew | VNewPacked | VCopy | VHold);
    let is_array = |symbol: SymbolId| {
        system.program()[symbol].builtin.map_or(symbol.is_vector(), makes_arrays)
    };
    if system.symbols().into_iter().any(is_array) {
        return system.prune();
    }

    // Uniqueness has shown that nobody sees a string after it is updated, so a copy will do.
    let [text, index, character] = [0, 1, 2].map(|number| move || Sketch::Variable(number));
    let mut stand_in = |builtin: Builtin,
                        name: &str,
                        right: &dyn Fn(&mut System, SymbolId) -> Sketch| {
        system.define(builtin, |system, own| {
            system.rename(own, name);
            vec![Sketch::general(own, builtin.arity()).gives(right(system, own), Span::default())]
        })
    };
    stand_in(VLen, "Size", &|system, _| call(system, SLen, [text()]))?;
    stand_in(VGet, "Select", &|system, _| call(system, SAt, [text(), index()]))?;
    stand_in(VSet, "Update", &|system, _| {
        let (next, end) = (call(system, IAdd, [index(), int(1)]), call(system, SLen, [text()]));
        let (before, after) = (
            call(system, SSub, [text(), int(0), index()]),
            call(system, SSub, [text(), next, end]),
        );
        let new = call(system, CToS, [character()]);
        let rest = call(system, SCat, [new, after]);
        call(system, SCat, [before, rest])
    })?;
    stand_in(VNewText, "Replicate", &|system, own| {
        let (count, filler) = (text, index);
        let (is_empty, fewer) =
            (call(system, ILt, [count(), int(1)]), call(system, ISub, [count(), int(1)]));
        let first = call(system, CToS, [filler()]);
        let all = call(system, SCat, [first, Sketch::call(own, [fewer, filler()])]);
        call(system, If, [is_empty, Sketch::value(Value::string("")), all])
    })?;
    system.bypass(|builtin| match builtin {
        SToText | TextToS => Some(0),
        Host(service) if service.name == "Readable" => Some(1),
        _ => None,
    })
}

fn call<const ARITY: usize>(
    system: &mut System,
    builtin: Builtin,
    arguments: [Sketch; ARITY],
) -> Sketch {
    Sketch::call(system.builtin(builtin), arguments)
}

fn int(value: i64) -> Sketch {
    Sketch::value(Value::Int(value))
}
