//! Builtins for fresh variables, unification and filling holes.

use contractum_kernel::{NodeId, Stop};

use super::{Built, Call, FRESH};

/// How the name of a hole starts.
const HOLE: char = '$';

impl Call<'_, '_, '_, '_> {
    pub(super) fn fresh(&mut self, place: NodeId) -> Built {
        self.run.fresh_variables += 1;
        let name = format!("{FRESH}{}", self.run.fresh_variables);
        Ok(self.label(name, self.builder.graph().origin(place)))
    }

    /// A term past its seals and its bound variables. One that is not bound is marked as `Variable`.
    pub(super) fn follow(&mut self, mut term: NodeId, set: NodeId) -> Built {
        for _ in 0..=self.set(set).len() {
            term = self.terms().unsealed(term);
            let Some([name]) = self.terms().of(self.symbols.label, term) else { return Ok(term) };
            if !self.terms().name(name).starts_with(FRESH) {
                return Ok(term);
            }
            let key = self.key(name);
            match self.set(set).get(key) {
                Some(entry) => term = entry.value,
                None => return Ok(self.node(self.symbols.variable, &[term])),
            }
        }
        self.error("this variable is bound to itself", term)
    }

    /// Whether it is plain that reducing a term would not change it.
    pub(super) fn is_normal(&mut self, term: NodeId, set: NodeId) -> Built {
        let terms = self.terms();
        let [root, attributes] = terms.of(self.symbols.environment, term).unwrap_or([term; 2]);
        let Some([name]) = terms.of(self.symbols.label, root) else {
            return self.truth(terms.value(term).is_some());
        };
        let is_own =
            terms.attributes(attributes).any(|(other, _)| terms.name(other) == terms.name(name));
        let key = self.key(name);
        let is_defined = is_own
            || self.set(set).get(key).is_some()
            || self.run.primitives.contains_key(&key)
            || self.file(key, name).is_some();
        self.truth(!is_defined)
    }

    /// Each attribute of a pattern beside that of a value, if their roots agree and it has them all.
    pub(super) fn pairs(&mut self, pattern: NodeId, value: NodeId) -> Built {
        let terms = self.terms();
        let (wanted, asked) = terms.flattened(pattern);
        let (root, offered) = terms.flattened(value);
        let partner = |(name, own)| {
            let &(_, other) =
                offered.iter().rfind(|other| terms.name(other.0) == terms.name(name))?;
            Some((own, other))
        };
        let pairs: Option<Vec<_>> = if terms.are_same(wanted, root) {
            asked.into_iter().map(partner).collect()
        } else {
            None
        };
        let Some(pairs) = pairs else { return Ok(self.node(self.symbols.failed, &[])) };
        let end = self.node(self.symbols.end, &[]);
        Ok(pairs
            .into_iter()
            .rfold(end, |more, (own, other)| self.node(self.symbols.pair, &[own, other, more])))
    }

    /// `Build` moves a label that is no hole to where it has read, so that errors point into that text.
    pub(super) fn filling(&mut self, label: NodeId, source: NodeId) -> Built {
        let [name] = self.terms().parts(label);
        let [set, fresh] = self.terms().parts(source);
        if let Some(filler) = self.filler(name, label, source)? {
            return Ok(filler);
        }
        let input = self.terms().label(fresh).is_none().then(|| self.input(set)).flatten();
        let place = input.and_then(|(_, text)| text.last_place());
        Ok(place.map_or(label, |place| self.builder.node(self.symbols.label, &[name], place)))
    }

    pub(super) fn filled_name(&mut self, name: NodeId, source: NodeId) -> Built {
        let Some(filler) = self.filler(name, name, source)? else { return Ok(name) };
        let terms = self.terms();
        if let Some([own]) = terms.of(self.symbols.label, filler) {
            return Ok(own);
        }
        let (hole, filler) = (terms.name(name), terms.excerpt(filler));
        self.error(format!("a label belongs here, but `{hole}` is `{filler}`"), name)
    }

    /// What fills a name, if it is a hole. `source` has the attributes, and perhaps a fresh variable.
    fn filler(
        &mut self,
        name: NodeId,
        place: NodeId,
        source: NodeId,
    ) -> Result<Option<NodeId>, Stop> {
        if !self.terms().name(name).starts_with(HOLE) {
            return Ok(None);
        }
        let key = self.key(name);
        let terms = self.terms();
        let [set, fresh] = terms.parts(source);
        let hole = terms.name(name);
        match (self.set(set).get(key), terms.label(fresh)) {
            (Some(entry), _) => Ok(Some(entry.value)),
            (None, Some(fresh)) => {
                let variable = format!("{fresh}_{}", &hole[1..]);
                Ok(Some(self.label(variable, terms.graph.origin(place))))
            }
            (None, None) => self.error(format!("the hole `{hole}` has no value"), place),
        }
    }
}
