//! The types on the stack of one block, and how they meet where jumps land.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::relations::Relations;
use super::{Verdict, require};
use crate::typed::code::Place;
use crate::typed::types::{DirtId, TypeId};

#[derive(Clone, Copy)]
pub struct Scheme {
    pub ty: TypeId,
    /// The level of the parameters in which it is polymorphic.
    pub bound: Option<u32>,
    /// No other parameter in it has a higher level.
    free: u32,
}

impl Scheme {
    pub fn of(ty: TypeId, types: &Relations) -> Self {
        let (bound, free) = (None, types.level(ty));
        Self { ty, bound, free }
    }

    pub fn monomorphic(self) -> Verdict<TypeId> {
        require(self.bound.is_none(), "a polymorphic value has no instance").map(|()| self.ty)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Return,
    Unmark,
}

/// What a closure or a handler captures.
#[derive(Clone, Default)]
pub struct Captured {
    schemes: Rc<[Scheme]>,
    free: u32,
}

/// What a block may use, and what it has to do.
pub struct Contract {
    pub captured: Captured,
    pub own: Option<TypeId>,
    /// Its result, and the effects that have a handler around it.
    pub gives: (TypeId, DirtId),
    pub exit: Exit,
}

/// The stack up to some value. Each push has a new serial, so equal serials mean equal stacks.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Prefix {
    height: usize,
    serial: usize,
    /// The highest level of a free parameter in these values or in the contract.
    free: u32,
}

pub struct Frame {
    pub contract: Contract,
    empty: Prefix,
    stack: Vec<(Scheme, Prefix)>,
    pushes: usize,
    /// Whether control can come from the instruction before.
    live: bool,
    /// By target: the stack that each jump leaves, and the value that it takes along.
    jumps: FxHashMap<usize, Vec<(Prefix, Option<TypeId>)>>,
}

impl Frame {
    pub fn new(contract: Contract, params: &[TypeId], types: &Relations) -> Self {
        let (result, dirt) = contract.gives;
        let free = (contract.own.map_or(0, |own| types.level(own)))
            .max(contract.captured.free)
            .max(types.level(result))
            .max(types.dirt_level(dirt));
        let mut frame = Self {
            contract,
            empty: Prefix {
                height: 0,
                serial: 0,
                free,
            },
            stack: Vec::new(),
            pushes: 0,
            live: true,
            jumps: FxHashMap::default(),
        };
        for &param in params {
            frame.push(Scheme::of(param, types));
        }
        frame
    }

    fn top(&self) -> Prefix {
        self.stack.last().map_or(self.empty, |(_, prefix)| *prefix)
    }

    pub fn push(&mut self, scheme: Scheme) {
        self.pushes += 1;
        let prefix = Prefix {
            height: self.stack.len() + 1,
            serial: self.pushes,
            free: self.top().free.max(scheme.free),
        };
        self.stack.push((scheme, prefix));
    }

    pub fn pop(&mut self) -> Verdict<TypeId> {
        self.stack
            .pop()
            .ok_or("the stack is empty")?
            .0
            .monomorphic()
    }

    pub fn discard(&mut self, count: u32) -> Verdict {
        let height = self.stack.len().checked_sub(count as usize);
        self.stack.truncate(height.ok_or("the stack is empty")?);
        Ok(())
    }

    pub fn get(&self, place: Place, types: &Relations) -> Verdict<Scheme> {
        let scheme = match place {
            Place::Local(index) => self.stack.get(index as usize).map(|(scheme, _)| *scheme),
            Place::Captured(index) => self.contract.captured.schemes.get(index as usize).copied(),
            Place::Own => self.contract.own.map(|own| Scheme::of(own, types)),
        };
        scheme.ok_or("no such variable")
    }

    pub fn capture(&self, places: &[Place], types: &Relations) -> Verdict<Captured> {
        let schemes = places.iter().map(|&place| self.get(place, types));
        let schemes: Rc<[Scheme]> = schemes.collect::<Verdict<_>>()?;
        let free = schemes.iter().map(|scheme| scheme.free).fold(0, u32::max);
        Ok(Captured { schemes, free })
    }

    /// Sound when the parameters occur nowhere but in the top value.
    pub fn generalise(&mut self, level: u32, types: &Relations) -> Verdict {
        let ty = self.pop()?;
        let private = self.top().free < level && types.level(ty) <= level;
        require(private, "GEN takes a parameter that is in use")?;
        let (bound, free) = (Some(level), level - 1);
        self.push(Scheme { ty, bound, free });
        Ok(())
    }

    pub fn may_jump(&mut self, target: usize, carried: Option<TypeId>) {
        let jump = (self.top(), carried);
        self.jumps.entry(target).or_default().push(jump);
    }

    pub fn stop(&mut self) {
        self.live = false;
    }

    pub fn leave(&mut self, exit: Exit, value: TypeId, types: &Relations) -> Verdict {
        require(
            exit == self.contract.exit,
            "a block leaves by the wrong way",
        )?;
        self.stop();
        types.subtype(value, self.contract.gives.0)
    }

    /// Joins the paths that lead to an instruction. The latest jump is of the innermost branch.
    pub fn arrive(&mut self, at: usize, types: &Relations) -> Verdict {
        for (prefix, carried) in self.jumps.remove(&at).into_iter().flatten().rev() {
            if !self.live {
                self.stack.truncate(prefix.height);
            } else if let Some(carried) = carried {
                types.subtype(self.pop()?, carried)?;
            }
            require(self.top() == prefix, "two paths meet with different stacks")?;
            carried.inspect(|&carried| self.push(Scheme::of(carried, types)));
            self.live = true;
        }
        require(self.live, "no path leads to an instruction")
    }

    pub fn end(&self) -> Verdict {
        require(
            !self.live && self.jumps.is_empty(),
            "a path runs out of its block",
        )
    }
}
