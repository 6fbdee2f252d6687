//! The code that runs in frames of its own, and the variables that it captures.

use std::mem;

use rustc_hash::FxHashMap;

use super::{Compiler, Then};
use crate::ast::{self, BinderId, ExprId};
use crate::limits::CAPTURES;
use crate::runtime::memory;
use crate::typed::code::{Block, Clause, Closure, Handler, Instruction, Place};
use crate::typed::effects::Effects;
use crate::{Error, ErrorKind, Result};

const CAPTURES_PER_PROBE: usize = 1 << 16;
/// About the most that a capture will yet take, as the tables double and in the verifier.
const BYTES_PER_CAPTURE: usize = 32;

/// The variables of one closure or handler.
#[derive(Default)]
pub struct Scope {
    places: FxHashMap<BinderId, Place>,
    captures: Vec<Place>,
}

impl Compiler<'_> {
    pub(super) fn bind(&mut self, binder: BinderId, place: Place) {
        let innermost = self.scopes.len() - 1;
        self.scopes[innermost].places.insert(binder, place);
    }

    pub(super) fn lookup(&mut self, expr: ExprId, binder: BinderId) -> Result<Instruction> {
        let mut scopes = self.scopes.iter().enumerate().rev();
        let (home, mut place) = scopes
            .find_map(|(depth, scope)| Some((depth, *scope.places.get(&binder)?)))
            .expect("a binder is compiled before its scope");
        for scope in &mut self.scopes[home + 1..] {
            let captured = Place::Captured(scope.captures.len() as u32);
            scope.captures.push(mem::replace(&mut place, captured));
            scope.places.insert(binder, place);
            self.pacer.tick();
            self.captures += 1;
            if self.captures % CAPTURES_PER_PROBE == 0 {
                memory::require(self.captures * BYTES_PER_CAPTURE)?;
            }
        }
        if self.captures > CAPTURES {
            let message = format!("closures capture more than the limit of {CAPTURES} variables");
            return Err(Error::new(ErrorKind::Limit, message).at(self.program.span(expr)));
        }
        let instance = self.checked.instance(expr).map(|instance| {
            self.code.instances.push(instance.clone());
            self.code.instances.len() as u32 - 1
        });
        Ok(Instruction::Lookup(place, instance))
    }

    pub(super) fn block(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<Block> {
        let outer = mem::take(&mut self.open);
        write(self)?;
        let start = self.code.instructions.len();
        for (instruction, span) in mem::replace(&mut self.open, outer) {
            self.code.instructions.push(instruction);
            self.code.spans.push(span);
        }
        Ok(start..self.code.instructions.len())
    }

    /// A block that returns `body`. A parameter with no binder is not read.
    fn returning(&mut self, params: &[Option<BinderId>], body: ExprId) -> Result<Block> {
        for (place, param) in (0..).zip(params) {
            param.inspect(|&param| self.bind(param, Place::Local(place)));
        }
        self.block(|this| this.expr(body, params.len() as u32, Then::Return))
    }

    /// Runs `write` in a scope of its own, and also gives what it captures.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Vec<Place>)> {
        self.scopes.push(Scope::default());
        let written = write(self)?;
        Ok((written, self.scopes.pop().unwrap_or_default().captures))
    }

    fn closure(&mut self, write: impl FnOnce(&mut Self) -> Result<Block>) -> Result<u32> {
        let (block, captures) = self.scoped(write)?;
        self.code.closures.push(Closure { captures, block });
        Ok(self.code.closures.len() as u32 - 1)
    }

    pub(super) fn function(
        &mut self,
        name: Option<BinderId>,
        param: BinderId,
        body: ExprId,
    ) -> Result<u32> {
        self.closure(|this| {
            name.inspect(|&name| this.bind(name, Place::Own));
            this.returning(&[Some(param)], body)
        })
    }

    /// The body is a closure, since a continuation takes it away from the frame around it.
    pub(super) fn mark(&mut self, body: ExprId, then: Then) -> Result<Instruction> {
        let closure = self.closure(|this| this.block(|this| this.expr(body, 0, Then::Unmark)))?;
        Ok(Instruction::Mark(closure, then.call()))
    }

    pub(super) fn handler(&mut self, expr: ExprId, handler: &ast::Handler) -> Result<u32> {
        self.clauses(expr, handler.on_return, |this| {
            let clauses = handler.clauses.iter().map(|clause| {
                let resumes = this.used[clause.k.index()];
                let params = [Some(clause.param), Some(clause.k)];
                Ok(Clause {
                    label: this.code.effects.label(clause.effect),
                    block: this.returning(&params[..1 + usize::from(resumes)], clause.body)?,
                    resumes,
                    source: clause.body,
                })
            });
            clauses.collect()
        })
    }

    pub(super) fn catcher(&mut self, expr: ExprId, rescue: ExprId) -> Result<u32> {
        self.clauses(expr, None, |this| {
            Ok(vec![Clause {
                label: Effects::THROW,
                block: this.returning(&[None], rescue)?,
                resumes: false,
                source: rescue,
            }])
        })
    }

    fn clauses(
        &mut self,
        expr: ExprId,
        on_return: Option<ast::ReturnClause>,
        write: impl FnOnce(&mut Self) -> Result<Vec<Clause>>,
    ) -> Result<u32> {
        let ((on_return, clauses), captures) = self.scoped(|this| {
            let on_return = match on_return {
                Some(clause) => this.returning(&[Some(clause.param)], clause.body)?,
                // The value is on top already.
                None => this.block(|this| {
                    this.emit(expr, Instruction::Ret);
                    Ok(())
                })?,
            };
            Ok((on_return, write(this)?))
        })?;
        let mut handler = Handler {
            captures,
            on_return,
            ..Handler::default()
        };
        let effects = &self.code.effects;
        for clause in clauses {
            (handler.clauses).insert(effects.node(effects.declared(clause.label)), clause);
        }
        self.code.handlers.push(handler);
        Ok(self.code.handlers.len() as u32 - 1)
    }
}
