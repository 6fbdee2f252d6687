//! What one run keeps: its program, its budget and its handlers in the core.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use ruffian_core::{Effect, Progress, Runtime, Step};

use super::object::{Context, Env, Exit, Handler, Outcome, Stop, Value};
use super::shifts::Shifts;
use crate::ast::{EffectRef, ExprId, HandlerId};
use crate::runtime::{Budget, Handled, fault};
use crate::{Datum, Error, Options, Order, Program, Result};

pub type Hosted = ruffian_core::Result<Progress<Value, Result<Datum>>>;

pub struct Machine {
    pub program: Arc<Program>,
    pub order: Order,
    pub budget: RefCell<Budget>,
    /// One for each literal, made at its first use. Environments are kept apart, in the values.
    handlers: Vec<OnceCell<Handler>>,
    pub shift: Effect,
    pub reset: Handler,
    shifts: OnceCell<Shifts>,
    trace: Option<RefCell<Vec<Handled>>>,
}

impl Machine {
    pub fn new(program: &Arc<Program>, options: &Options, trace: Option<Vec<Handled>>) -> Rc<Self> {
        let shift = Effect::new(None);
        let reset = Handler::new().on(&shift, |_, k, body| {
            Ok(Step::Done(Ok(Exit::Shifted(k, body))))
        });
        Rc::new(Self {
            program: Arc::clone(program),
            order: options.order,
            budget: RefCell::new(Budget::new(options)),
            handlers: vec![OnceCell::new(); program.handlers.len()],
            shift,
            reset,
            shifts: OnceCell::new(),
            trace: trace.map(RefCell::new),
        })
    }

    /// Runs the program, in a runtime of its own, with the caller as its host.
    pub fn start(self: &Rc<Self>) -> Hosted {
        let machine = Rc::clone(self);
        Runtime::default().start(move |cx| Ok(machine.run(cx)))
    }

    pub fn run(self: &Rc<Self>, cx: &Context) -> Result<Datum> {
        let program = &*self.program;
        match self.operand(cx, program.body(), &Env::new()) {
            Ok(value) => {
                Datum::of(&value, program).map_err(|error| error.at(program.span(program.body())))
            }
            Err(Stop::Throw(throw)) => Err(fault::uncaught_throw().at(program.span(throw))),
            Err(Stop::Fault(error)) => Err(error),
            Err(Stop::Handover(_)) => unreachable!("its `reset` takes a handover"),
        }
    }

    /// Counts the reduction of `site`, and now and then lets the host look for interrupts.
    #[inline]
    pub fn step(&self, cx: &Context, site: ExprId) -> Outcome<()> {
        let due = self.budget.borrow_mut().step();
        if self.at(site, due)? {
            self.pause(cx, site)?;
        }
        Ok(())
    }

    /// Also for after a step that may have taken any amount of time or memory.
    #[cold]
    pub fn pause(&self, cx: &Context, site: ExprId) -> Outcome<()> {
        self.at(site, self.budget.borrow().check_heap())?;
        self.in_core(site, cx.pause())
    }

    pub fn handler(&self, id: HandlerId) -> &Handler {
        self.handlers[id.index()].get_or_init(|| {
            let clauses = self.program[id].clauses.iter();
            clauses.fold(Handler::new(), |handler, &clause| {
                handler.on(
                    &self.program[clause.effect].effect,
                    move |_, k, argument| Ok(Step::Done(Ok(Exit::Caught(clause, k, argument)))),
                )
            })
        })
    }

    pub fn may_shift(&self, expr: ExprId) -> bool {
        let shifts = self.shifts.get_or_init(|| Shifts::of(&self.program));
        shifts.may_escape(expr)
    }

    /// Notes, if this run is traced, that `clause` starts.
    pub fn record(
        &self,
        performed: impl FnOnce() -> Effect,
        clause: ExprId,
        argument: &Value,
    ) -> Result<()> {
        if let Some(trace) = &self.trace {
            let effect = declaration(&self.program, &performed());
            trace.borrow_mut().push(Handled {
                effect: effect.expect("a clause takes only declared effects"),
                clause,
                argument: Datum::of(argument, &self.program)?,
            });
        }
        Ok(())
    }

    pub fn take_trace(&self) -> Vec<Handled> {
        self.trace.as_ref().map(RefCell::take).unwrap_or_default()
    }

    /// Places an error at `site`.
    #[inline]
    pub fn at<T>(&self, site: ExprId, result: Result<T>) -> Outcome<T> {
        result.map_err(|error| self.fault(site, error))
    }

    #[inline]
    pub fn in_core<T>(&self, site: ExprId, result: ruffian_core::Result<T>) -> Outcome<T> {
        result.map_err(|error| self.fault(site, fault::out_of_stack(error)))
    }

    #[cold]
    pub fn fault(&self, site: ExprId, error: Error) -> Stop {
        Stop::Fault(error.at(self.program.span(site)))
    }
}

/// The declaration that made `effect`. That of `shift` has none.
pub fn declaration(program: &Program, effect: &Effect) -> Option<EffectRef> {
    // Ids rise in the order in which effects are made.
    let found =
        (program.effects).binary_search_by_key(&effect.id(), |declared| declared.effect.id());
    found.ok().map(|index| EffectRef(index as u32))
}
