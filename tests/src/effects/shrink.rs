//! Smaller programs. Some have lost the binding of a variable, and are then not loaded.

use super::{Expr, Form, Script};

impl Script {
    /// Each has a constant, or one of its own parts, in the place of one expression.
    pub(super) fn smaller(&self) -> impl Iterator<Item = Script> + use<> {
        let script = self.clone();
        let bodies: Vec<Expr> = self.bodies().cloned().collect();
        bodies.into_iter().enumerate().flat_map(move |(number, body)| {
            let script = script.clone();
            body.smaller().map(move |body| {
                let mut script = script.clone();
                *script.functions.get_mut(number).map_or(&mut script.start, |own| &mut own.body) =
                    body;
                script
            })
        })
    }
}

impl Expr {
    fn smaller(self) -> Box<dyn Iterator<Item = Expr>> {
        let alike = self.parts.iter().filter(|part| part.ty == self.ty).cloned();
        let mut here: Vec<Expr> = [self.ty.constant()].into_iter().chain(alike).collect();
        if self.form == Form::Case && self.parts.len() > 3 {
            here.push(Expr::new(&self.ty, self.form, &self.parts[..self.parts.len() - 1]));
        }
        here.retain(|other| other.size() < self.size());
        let within = (0..self.parts.len()).flat_map(move |position| {
            let whole = self.clone();
            self.parts[position].clone().smaller().map(move |part| {
                let mut whole = whole.clone();
                whole.parts[position] = part;
                whole
            })
        });
        Box::new(here.into_iter().chain(within))
    }
}
