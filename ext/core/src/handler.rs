//! A handler for Rust code: its clauses, and what they may answer.

use std::rc::Rc;

use crate::fiber::Interest;
use crate::{Context, Continuation, Effect, Result};

pub(crate) type Clause<V, R> = Rc<dyn Fn(&Context<V>, Continuation<V, R>, V) -> Result<Step<V, R>>>;
type ValueClause<V, T, R> = Rc<dyn Fn(&Context<V>, T) -> Result<R>>;

/// How a clause ends.
pub enum Step<V, R> {
    /// Resume as the clause's last act, in constant stack.
    Resume(Continuation<V, R>, V),
    /// Give this result in place of the body's.
    Done(R),
}

/// A deep handler that turns a body's `T` into an `R`. Effects carry, and are answered with, a `V`.
///
/// It may run any number of times, also inside itself. A run keeps the clauses that it began with.
pub struct Handler<V, T, R = T> {
    pub(crate) interest: Rc<Interest>,
    /// Indexed by the slots of `interest`.
    pub(crate) clauses: Rc<Vec<Clause<V, R>>>,
    pub(crate) value_clause: ValueClause<V, T, R>,
}

impl<V, T> Handler<V, T> {
    /// A handler with no clauses, which gives the body's value as it is.
    pub fn new() -> Self {
        Self::to(|_, value| Ok(value))
    }
}

impl<V, T, R> Handler<V, T, R> {
    /// A handler whose value clause runs, outside the handler, when the body returns `Ok`.
    pub fn to(value_clause: impl Fn(&Context<V>, T) -> Result<R> + 'static) -> Self {
        Self {
            interest: Rc::default(),
            clauses: Rc::default(),
            value_clause: Rc::new(value_clause),
        }
    }

    /// Adds a clause for `effect` and its descendants, replacing any earlier one for `effect`.
    /// The most specific clause wins. It runs outside the handler.
    #[must_use]
    pub fn on(
        mut self,
        effect: &Effect,
        clause: impl Fn(&Context<V>, Continuation<V, R>, V) -> Result<Step<V, R>> + 'static,
    ) -> Self {
        let table = &mut Rc::make_mut(&mut self.interest).clauses;
        table.insert(effect, ());
        let clauses = Rc::make_mut(&mut self.clauses);
        match table
            .select_slot(effect)
            .and_then(|slot| clauses.get_mut(slot))
        {
            Some(earlier) => *earlier = Rc::new(clause),
            None => clauses.push(Rc::new(clause)),
        }
        self
    }
}

impl<V, T> Default for Handler<V, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<V, T, R> Clone for Handler<V, T, R> {
    fn clone(&self) -> Self {
        Self {
            interest: Rc::clone(&self.interest),
            clauses: Rc::clone(&self.clauses),
            value_clause: Rc::clone(&self.value_clause),
        }
    }
}
