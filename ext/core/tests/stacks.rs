//! Constant stack, deep recursion and the limits.

mod support;

use std::thread;

use ruffian_core::{Effect, Error, Handler, Limits, Result, Runtime, Step};
use support::{Cx, Generator, aborting, answering, descend, performing, run};

const DEEP: i64 = 100_000;
const TIGHT: Limits = Limits {
    handlers: 1,
    stack_bytes: 1,
};

fn summing(effect: &Effect) -> impl FnOnce(&Cx) -> Result<i64> + use<> {
    let effect = effect.clone();
    move |cx| (0..DEEP).map(|_| cx.perform(&effect, 0)).sum()
}

fn on_small_stack<T: Send + 'static>(body: impl FnOnce() -> T + Send + 'static) -> T {
    let thread = thread::Builder::new().stack_size(64 * 1024).spawn(body);
    thread.unwrap().join().unwrap()
}

#[test]
fn tail_resumption_takes_constant_stack() {
    let effect = Effect::new(None);
    let result = Runtime::new(TIGHT).run(|cx| cx.handle(&answering(&effect, 2), summing(&effect)));
    assert_eq!(result, Ok(2 * DEEP));
}

#[test]
fn a_generator_takes_constant_stack() {
    let effect = Effect::new(None);
    let result = Runtime::new(TIGHT).run(|cx| {
        let mut generator = Generator::start(cx, &effect, summing(&effect))?;
        while let Generator::Yielded(_, k) = generator {
            generator = k.resume(cx, 1)?;
        }
        Ok(generator.value())
    });
    assert_eq!(result, Ok(DEEP));
}

#[test]
fn non_tail_resumptions_nest_deeply() {
    let result = on_small_stack(|| {
        let effect = Effect::new(None);
        let handler = Handler::new().on(&effect, |cx, k, _| Ok(Step::Done(k.resume(cx, 1)? + 1)));
        run(|cx| cx.handle(&handler, summing(&effect)))
    });
    assert_eq!(result, Ok(2 * DEEP));
}

#[test]
fn a_deep_recursion_is_resumed_or_aborted_whole() {
    let results = on_small_stack(|| {
        let effect = Effect::new(None);
        [answering(&effect, 1), aborting(&effect)].map(|handler| {
            let effect = effect.clone();
            run(|cx| {
                cx.handle(&handler, move |cx| {
                    descend(cx, DEEP as u64, &|cx| cx.perform(&effect, 5))
                })
            })
        })
    });
    assert_eq!(results, [Ok(DEEP + 1), Ok(5)]);
}

#[test]
fn endless_recursion_is_an_error_that_repays_the_budget() {
    let limit = 4 << 20;
    let runtime = Runtime::new(Limits {
        stack_bytes: limit,
        ..TIGHT
    });
    let descend_to = |depth| runtime.run(|cx| descend(cx, depth, &|_| Ok(0)));
    assert_eq!(descend_to(u64::MAX), Err(Error::TooDeep { limit }));
    assert_eq!(descend_to(3_000), Ok(3_000));
}

#[test]
fn endless_nesting_is_an_error() {
    fn nest(cx: &Cx) -> Result<()> {
        cx.handle(&Handler::new(), nest)
    }
    let limit = Limits::default().handlers;
    assert_eq!(run(nest), Err(Error::TooManyHandlers { limit }));
}

#[test]
fn finished_and_aborted_bodies_give_their_stacks_back() {
    let (runtime, effect) = (Runtime::new(TIGHT), Effect::new(None));
    for handler in [aborting(&effect), answering(&effect, 1), aborting(&effect)] {
        assert_eq!(
            runtime.run(|cx| cx.handle(&handler, performing(&effect, 1))),
            Ok(1)
        );
    }
}

#[test]
fn a_long_chain_of_continuations_drops() {
    let (runtime, effect) = (Runtime::default(), Effect::new(None));
    let log = support::Log::default();
    let mut chain = Generator::Returned(0);
    for _ in 0..2_000 {
        let (held, body) = ((chain, log.on_drop("dropped")), performing(&effect, 0));
        let hold = move |cx: &Cx| {
            let _held = held;
            body(cx)
        };
        chain = runtime
            .run(|cx| Generator::start(cx, &effect, hold))
            .unwrap();
    }
    drop(chain);
    assert_eq!(log.entries().len(), 2_000);
}

#[test]
fn a_panic_fits_in_the_red_zone() {
    fn sink(cx: &Cx) -> Result<u32> {
        assert!(cx.has_room(), "in the red zone");
        Ok(std::hint::black_box(sink(cx)?) + 1)
    }
    let payload = std::panic::catch_unwind(|| run(sink)).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&"in the red zone"));
}
