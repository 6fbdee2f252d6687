//! Handlers, exceptions and delimited control.
//!
//! These functions are never inlined, which keeps the frame of plain recursion small.

use std::rc::Rc;

use ruffian_core::Error as CoreError;

use super::eval::Position;
use super::machine::Machine;
use super::object::{
    Context, Delimiter, Env, Exit, Next, Object, Outcome, Resumption, Stop, Value, closure,
    continuation,
};
use crate::ast::{EffectRef, ExprId};
use crate::runtime::{Shared, fault};

type Exited = ruffian_core::Result<Outcome<Exit>>;

impl Machine {
    #[inline(never)]
    pub fn with(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        handler: ExprId,
        body: ExprId,
        env: Env,
    ) -> Outcome<Next> {
        let handler = match self.operand(cx, handler, &env)? {
            Value::Opaque(Object::Handler(handler)) => handler,
            other => return Err(self.fault(site, fault::not_a_handler(&other))),
        };
        let machine = Rc::clone(self);
        let exited = cx.handle(self.handler(handler.id), move |cx| {
            Ok(machine
                .eval(cx, body, env, Position::Other)
                .map(Exit::Returned))
        });
        self.leave(cx, site, Delimiter::Handler(handler), exited)
    }

    #[inline(never)]
    pub fn perform(
        &self,
        cx: &Context,
        site: ExprId,
        effect: EffectRef,
        argument: Value,
    ) -> Outcome<Value> {
        match cx.perform(&self.program[effect].effect, argument) {
            Err(CoreError::Unhandled(_)) => Err(self.fault(
                site,
                fault::unhandled(&self.program, effect, &[self.program.span(site)]),
            )),
            answer => self.in_core(site, answer),
        }
    }

    #[inline(never)]
    pub fn resume(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        resumption: Shared<Resumption>,
        answer: Value,
        position: Position,
    ) -> Outcome<Next> {
        let Some(k) = resumption.k.take() else {
            return Err(self.fault(site, fault::already_resumed()));
        };
        match (&resumption.delimiter, position) {
            (Delimiter::Reset, Position::EndOfReset) => Err(Stop::Handover(Box::new((k, answer)))),
            (delimiter, _) => self.leave(cx, site, delimiter.clone(), k.resume(cx, answer)),
        }
    }

    #[inline(never)]
    pub fn attempt(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        body: ExprId,
        rescue: ExprId,
        env: Env,
    ) -> Outcome<Next> {
        let next = match self.operand(cx, body, &env) {
            Err(Stop::Throw(_)) => Next::Eval(rescue, env),
            outcome => Next::Return(outcome?),
        };
        self.step(cx, site)?;
        Ok(next)
    }

    #[inline(never)]
    pub fn reset(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        body: ExprId,
        env: Env,
        position: Position,
    ) -> Outcome<Next> {
        if position == Position::EndOfReset || !self.may_shift(body) {
            return Ok(Next::Eval(body, env));
        }
        self.leave(cx, site, Delimiter::Reset, self.under_reset(cx, body, env))
    }

    #[inline(never)]
    pub fn shift(&self, cx: &Context, site: ExprId, body: ExprId, env: Env) -> Outcome<Value> {
        self.step(cx, site)?;
        let body = Value::Opaque(Object::Function(closure(body, env)));
        match cx.perform(&self.shift, body) {
            Err(CoreError::Unhandled(_)) => Err(self.fault(site, fault::shift_without_reset())),
            answer => self.in_core(site, answer),
        }
    }

    fn under_reset(self: &Rc<Self>, cx: &Context, body: ExprId, env: Env) -> Exited {
        let machine = Rc::clone(self);
        cx.handle(&self.reset, move |cx| {
            Ok(machine
                .eval(cx, body, env, Position::EndOfReset)
                .map(Exit::Returned))
        })
    }

    /// Goes on from a delimiter that control has left. A clause is handed back as a tail call, so
    /// a loop of tail resumptions takes constant stack.
    fn leave(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        delimiter: Delimiter,
        mut exited: Exited,
    ) -> Outcome<Next> {
        loop {
            exited = match (self.in_core(site, exited)?, &delimiter) {
                (Ok(Exit::Returned(value)), _) => {
                    return self.returned(cx, site, &delimiter, value);
                }
                (Ok(Exit::Caught(clause, k, argument)), Delimiter::Handler(handler)) => {
                    self.at(site, self.record(|| k.effect(), clause.body, &argument))?;
                    let env = handler.env.clone().push(argument);
                    return Ok(Next::Eval(
                        clause.body,
                        env.push(continuation(k, delimiter)),
                    ));
                }
                (Ok(Exit::Shifted(k, Value::Opaque(Object::Function(shift)))), _) => {
                    let body = shift.body;
                    let env = shift.env.clone().push(continuation(k, Delimiter::Reset));
                    drop(shift);
                    if !self.may_shift(body) {
                        return Ok(Next::Eval(body, env));
                    }
                    self.under_reset(cx, body, env)
                }
                (Err(Stop::Handover(resume)), _) => resume.0.resume(cx, resume.1),
                (Err(stop), _) => return Err(stop),
                _ => {
                    unreachable!("a handler catches operations, and a `reset` the bodies of shifts")
                }
            };
        }
    }

    fn returned(
        &self,
        cx: &Context,
        site: ExprId,
        delimiter: &Delimiter,
        value: Value,
    ) -> Outcome<Next> {
        self.step(cx, site)?;
        let Delimiter::Handler(handler) = delimiter else {
            return Ok(Next::Return(value));
        };
        Ok(match self.program[handler.id].on_return {
            Some(clause) => Next::Eval(clause.body, handler.env.clone().push(value)),
            None => Next::Return(value),
        })
    }
}
