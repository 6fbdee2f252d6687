//! A body that runs in a fiber, and the loop in which its driver waits for it.
//!
//! ```text
//!   driver: run ─ resume ─ drive ══▶ body: enter ─ block ─ run ─ drive ══▶ inner body: perform
//!                   │        ◀═ Perform ═══════════════════ passes it on ◀═ Perform ═╛
//!                 clause ─ k[v] ─ resume ─ drive ═ Resume ═▶ passes it on ═ Resume ═▶
//! ```
//!
//! A body is driven from `resume` until it suspends or finishes. Suspended, it has no driver and
//! its frame has no parent; its continuation owns it.

use std::cell::Cell;

use crate::dispatch::abort::{self, Outcome};
use crate::dispatch::perform::Request;
use crate::dispatch::run::Ending;
use crate::dispatch::suspension::{self, Sequel};
use crate::faults;
use crate::fibers::budget;
use crate::fibers::budget::Permit;
use crate::fibers::fork;
use crate::fibers::fork::Birth;
use crate::fibers::stack_pool::Turn;
use crate::fibers::switch::Message;
use crate::fibers::switch::{self, Wait};
use crate::host::crossing;
use crate::host::locals::Locals;
use crate::model::Action;
use crate::model::Context;
use crate::model::Table;
use crate::model::frame::{Frame, Role};
use crate::model::suspended_k::{SuspendedK, Suspension};
use crate::vm::{Arguments, Exit, Gc, Mark, Value, constant, fiber, id, protect};

/// If this many exceptions in a row come in place of a message, the VM is refusing the switch.
const MAX_RELAYS: u8 = 8;

#[derive(Clone, Copy)]
pub enum Job {
    Call(Value),
    /// A clause that its own fiber had no room for.
    Clause(SuspendedK, Gc<Cell<Request>>),
}

#[derive(Clone, Copy)]
enum Stage {
    Unborn(Job),
    Live,
    Returned(Value),
    Raised(Value),
}

pub struct Body {
    frame: Gc<Frame>,
    stage: Cell<Stage>,
    pub driver: Cell<Option<Gc<Context>>>,
    pub suspension: Cell<Option<Suspension>>,
    pub birth: Birth,
    pub locals: Locals,
    pub permit: Permit,
    pub turn: Turn,
}

impl Body {
    #[inline]
    fn is_live(&self) -> bool {
        matches!(self.stage.get(), Stage::Live)
    }
}

/// Runs `job` in a new fiber, under `table`.
pub fn start(driver: Gc<Context>, table: Gc<Table>, job: Job) -> Value {
    let is_stand_in = matches!(job, Job::Clause(..));
    let depth = budget::make_room(driver, is_stand_in);
    let locals = Locals::of_driver(driver, is_stand_in);
    let fiber = fiber::new(driver.thread.fiber_entry);
    let frame = driver.thread.open_frame(table, Role::Run, driver);
    let body = Context::new(fiber, driver.thread.get(), frame, || {
        Some(Body {
            frame,
            stage: Cell::new(Stage::Unborn(job)),
            driver: Cell::new(None),
            suspension: Cell::new(None),
            birth: Birth::default(),
            locals,
            permit: Permit::new(depth),
            turn: Turn::default(),
        })
    });
    body.wait.set(Wait::Yielded);
    body.body().turn.take();
    resume(driver, body, Message::Resume(Value::NIL))
}

/// The whole life of a body's fiber.
pub fn enter() -> Value {
    let context = Context::current();
    let stage = context.body.as_ref().map(|body| body.stage.get());
    // `ObjectSpace` lets any code call this Proc, or resume a fiber that never got to start.
    let (Some(Stage::Unborn(job)), Some(_)) = (stage, context.driver()) else {
        return Value::NIL;
    };
    context.body().turn.end();
    switch::accept_first_message(context);
    context.body().birth.note();
    context.body().stage.set(Stage::Live);
    let result = protect(|| {
        context.body().locals.copy_in();
        match job {
            Job::Call(block) => Arguments::positional(&[]).pass_to(block),
            Job::Clause(k, request) => {
                let request = request.get();
                request
                    .arguments
                    .pass_after(k.value(), request.clause.block)
            }
        }
    });
    leave(context, result)
}

fn leave(context: Gc<Context>, result: Result<Value, Exit>) -> Value {
    context.body().stage.set(match result {
        Ok(value) => Stage::Returned(value),
        Err(Exit::Raise(error)) => Stage::Raised(error),
        Err(Exit::Jump(_)) => Stage::Returned(Value::NIL),
    });
    context.body().permit.give_back();
    match (result, context.driver()) {
        // The VM takes a kill on to the fiber that resumed this one.
        (Err(Exit::Jump(jump)), Some(driver)) => {
            jump.carry_on_after(|| switch::post_last_message(context, driver).into())
        }
        (_, Some(_)) if context.body().birth.has_forked() => fork::end_child(result),
        (_, Some(driver)) => {
            context.body().locals.note_changes();
            switch::finish(context, driver)
        }
        (_, None) => result.unwrap_or_else(|exit| exit.carry_on()),
    }
}

/// Drives `body` from `driver` until the run has a result.
pub fn resume(driver: Gc<Context>, body: Gc<Context>, mut message: Message) -> Value {
    loop {
        attach(driver, body);
        let stop = drive(driver, body, message);
        detach(body);
        match stop {
            Ok(Some(request)) => match suspension::run_clause(driver, body, &request) {
                Sequel::Return(value) => return value,
                Sequel::Unwind(error) => message = Message::Raise(error),
            },
            Ok(None) => return finished(driver, body),
            Err(exit) => interrupted(driver, body, exit),
        }
    }
}

/// Aborts a body that no one will resume.
pub fn unwind(driver: Gc<Context>, body: Gc<Context>, performer: Gc<Context>) -> Value {
    let unwind = abort::begin(performer, body.body().frame, Outcome::Value(Value::NIL));
    resume(driver, body, Message::Raise(unwind));
    Value::NIL
}

#[inline]
fn attach(driver: Gc<Context>, body: Gc<Context>) {
    let frame = body.body().frame;
    driver.thread.chain.reattach(frame, Some(driver.top.get()));
    frame.home.set(Some(driver));
    body.body().driver.set(Some(driver));
}

#[inline]
fn detach(body: Gc<Context>) {
    let frame = body.body().frame;
    body.body().turn.end();
    frame.link.detach();
    frame.home.set(None);
    body.body().driver.set(None);
}

/// Passes messages up and down until `body` finishes, or suspends for a clause of its own handler.
#[inline(always)]
fn drive(
    driver: Gc<Context>,
    body: Gc<Context>,
    mut message: Message,
) -> Result<Option<Request>, Exit> {
    let mut relays = 0..MAX_RELAYS;
    loop {
        let recipient = match (message, driver.driver()) {
            (Message::Perform(_), Some(outer)) => outer,
            _ => body,
        };
        message = match switch::send(driver, recipient, message) {
            Ok(Message::Finished) => return Ok(None),
            Ok(Message::Perform(performer)) => match take_request(driver, performer) {
                Some(request) if suspends(&request, body) => return Ok(Some(request)),
                Some(request) => suspension::run_in_place_for(driver, &request)?,
                None => Message::Perform(performer),
            },
            Ok(answer) => answer,
            // An interrupt that lands between fibers goes to the body, as if it had come later.
            Err(Exit::Raise(error)) if body.body().is_live() && relays.next().is_some() => {
                message = Message::Raise(error);
                continue;
            }
            Err(exit) => return Err(exit),
        };
        relays = 0..MAX_RELAYS;
    }
}

/// Whether a request wants a continuation, rather than only to be run on the driver's fiber.
#[inline]
fn suspends(request: &Request, body: Gc<Context>) -> bool {
    matches!(
        request.clause.action,
        Action::Suspend | Action::PreferSuspend
    ) && request.frame == body.body().frame
}

#[inline]
fn take_request(driver: Gc<Context>, performer: Gc<Context>) -> Option<Request> {
    let request = performer
        .request
        .get()
        .filter(|request| request.frame.home.get() == Some(driver))?;
    performer.request.set(None);
    Some(request)
}

fn finished(driver: Gc<Context>, body: Gc<Context>) -> Value {
    let result = match body.body().stage.replace(Stage::Returned(Value::NIL)) {
        Stage::Returned(value) => Ok(value),
        Stage::Raised(error) => Err(Exit::Raise(error)),
        Stage::Unborn(_) | Stage::Live => unreachable!("only a finished body says so"),
    };
    let frame = body.body().frame;
    body.top.set(driver.thread.nowhere);
    let ending = Ending::of(driver, frame);
    body.body().locals.copy_out(driver);
    if let Err(Exit::Raise(error)) = result {
        crossing::append_callers(error);
    }
    body.value().keep_alive();
    ending.conclude(driver, result, crossing::raise_here)
}

#[cold]
fn interrupted(driver: Gc<Context>, body: Gc<Context>, exit: Exit) -> ! {
    match (exit, body.body().stage.get()) {
        (Exit::Jump(jump), Stage::Live) => jump.carry_on_after(|| unwind(driver, body, body)),
        (Exit::Raise(error), Stage::Unborn(_)) if error.is_a(constant!(c"FiberError")) => {
            body.body().permit.give_back();
            faults::raise(id!(c"no_stack"), &[error])
        }
        _ => exit.carry_on(),
    }
}

impl Mark for Body {
    fn mark(&self) {
        self.frame.mark();
        self.driver.mark();
        self.suspension.mark();
        self.locals.mark();
        match self.stage.get() {
            Stage::Unborn(Job::Clause(k, request)) => {
                k.value().mark();
                request.mark();
            }
            Stage::Unborn(Job::Call(value)) | Stage::Returned(value) | Stage::Raised(value) => {
                value.mark()
            }
            Stage::Live => {}
        }
    }
}
