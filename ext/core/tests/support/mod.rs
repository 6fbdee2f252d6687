#![allow(dead_code)]

use std::cell::RefCell;
use std::rc::Rc;

use ruffian_core::{Context, Continuation, Effect, Handler, Result, Runtime, Step};

pub type Cx = Context<i64>;

pub fn run<R>(body: impl FnOnce(&Cx) -> Result<R>) -> Result<R> {
    Runtime::default().run(body)
}

pub fn answering<T>(effect: &Effect, answer: i64) -> Handler<i64, T> {
    Handler::new().on(effect, move |_, k, _| Ok(Step::Resume(k, answer)))
}

/// Gives the argument in place of the body's result.
pub fn aborting(effect: &Effect) -> Handler<i64, i64> {
    Handler::new().on(effect, |_, _, argument| Ok(Step::Done(argument)))
}

pub fn performing(effect: &Effect, argument: i64) -> impl FnOnce(&Cx) -> Result<i64> + use<> {
    let effect = effect.clone();
    move |cx| cx.perform(&effect, argument)
}

pub enum Generator {
    Yielded(i64, Continuation<i64, Generator>),
    Returned(i64),
}

impl Generator {
    pub fn start(
        cx: &Cx,
        effect: &Effect,
        body: impl FnOnce(&Cx) -> Result<i64> + 'static,
    ) -> Result<Self> {
        let handler = Handler::to(|_, value| Ok(Self::Returned(value)))
            .on(effect, |_, k, value| {
                Ok(Step::Done(Self::Yielded(value, k)))
            });
        cx.handle(&handler, body)
    }

    pub fn continuation(self) -> Continuation<i64, Self> {
        match self {
            Self::Yielded(_, k) => k,
            Self::Returned(value) => panic!("returned {value}"),
        }
    }

    pub fn value(&self) -> i64 {
        match self {
            Self::Yielded(value, _) | Self::Returned(value) => *value,
        }
    }
}

/// Runs a closure when dropped, as Ruby's `ensure` does.
pub struct Ensure<F: FnMut()>(pub F);

impl<F: FnMut()> Drop for Ensure<F> {
    fn drop(&mut self) {
        self.0();
    }
}

#[derive(Clone, Default)]
pub struct Log(Rc<RefCell<Vec<String>>>);

impl Log {
    pub fn push(&self, entry: impl ToString) {
        self.0.borrow_mut().push(entry.to_string());
    }

    pub fn on_drop(&self, entry: &'static str) -> Ensure<impl FnMut() + use<>> {
        let log = self.clone();
        Ensure(move || log.push(entry))
    }

    pub fn entries(&self) -> Vec<String> {
        self.0.borrow().clone()
    }
}

/// Calls `bottom` from `depth` frames down, and adds one for each.
pub fn descend(cx: &Cx, depth: u64, bottom: &dyn Fn(&Cx) -> Result<i64>) -> Result<i64> {
    if depth == 0 {
        return bottom(cx);
    }
    let below = cx.grow(|cx| descend(cx, depth - 1, bottom))??;
    Ok(std::hint::black_box(below) + 1)
}
