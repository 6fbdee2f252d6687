//! The verifier rejects code that has been tampered with, or else the change does no harm.

use fastrand::Rng;
use ruffian_core::ClauseTable;

use super::soundness::{count, has_type};
use super::{generator, parsed};
use crate::ast::{BinaryOp, EffectRef};
use crate::typed::code::Instruction::{self, *};
use crate::typed::code::{Call, Clause, Place};
use crate::typed::verify::verify;
use crate::typed::{Code, check, compile, machine};
use crate::{ErrorKind, Options, Order, stack};

const EFFECTS: &str =
    "effect Parent : int -> int\neffect Child <: Parent\neffect Other : int -> int\n";
const PARENT: EffectRef = EffectRef(0);
const OTHER: EffectRef = EffectRef(2);
const HANDLED: &str = "with handler { Child(x; k) -> k x } handle Child 1";

/// Why the verifier rejects `body` after `plant`.
fn verdict(body: &str, plant: impl FnOnce(&mut Code)) -> String {
    let checked = check(&parsed(&format!("{EFFECTS}{body}")), Order::LeftToRight).unwrap();
    let mut code = compile(&checked).unwrap();
    plant(&mut code);
    let error = stack::deeper(|| verify(&code, &|| {})).unwrap_err();
    error.message().split_once(": ").unwrap().1.to_owned()
}

/// Changes the first instruction that fits a pattern.
macro_rules! rejects {
    ($body:expr, $old:pat => $new:expr, $fault:expr) => {
        let plant = |code: &mut Code| {
            let planted = code.instructions.iter_mut().find_map(|it| match *it {
                $old => Some(std::mem::replace(it, $new)),
                _ => None,
            });
            assert!(planted.is_some());
        };
        assert_eq!(verdict($body, plant), $fault);
    };
}

fn edit_clause(code: &mut Code, file_under: EffectRef, edit: impl FnOnce(&mut Clause)) {
    let mut clause = code.handlers[0].clauses.at(0).clone();
    edit(&mut clause);
    code.handlers[0].clauses = ClauseTable::new();
    (code.handlers[0].clauses).insert(code.effects.node(Some(file_under)), clause);
}

#[test]
fn an_effect_with_no_handler() {
    let fault = "an effect has no handler";
    rejects!(HANDLED, CallOp(_) => CallOp(OTHER), fault);
    rejects!(HANDLED, CallOp(_) => CallOp(PARENT), fault);
    rejects!("- (1)", Unary(_) => CallOp(OTHER), fault);
    rejects!("(try throw catch [1]) ++ []", Nil(ty) => Throw(ty), fault);
    let indirect = "with handler { Child(x; k) -> k x } handle (let f = Child in f 1)";
    rejects!(indirect, Op(_) => Op(OTHER), "a call's effects have no handler");
    let passed = "with handler { Child(x; k) -> k x } handle (fun f -> f 1) Child";
    rejects!(passed, Op(_) => Op(OTHER), "a value has more effects than its use allows");
}

#[test]
fn a_handler_that_does_not_keep_its_word() {
    let no_clauses = |code: &mut Code| code.handlers[0].clauses = ClauseTable::new();
    assert_eq!(verdict(HANDLED, no_clauses), "a handler lacks a clause");
    assert_eq!(
        verdict("try throw catch 1", no_clauses),
        "a handler lacks a clause"
    );
    let misfiled = |code: &mut Code| edit_clause(code, OTHER, |_| {});
    assert_eq!(
        verdict(HANDLED, misfiled),
        "a clause is filed under another effect"
    );
    let no_k = |code: &mut Code| edit_clause(code, EffectRef(1), |clause| clause.resumes = false);
    assert_eq!(verdict(HANDLED, no_k), "no such variable");
}

#[test]
fn a_value_of_the_wrong_type() {
    let fault = "a value has the wrong type";
    rejects!("1 + 2", Int(2) => Bool(true), fault);
    rejects!("1 + 2", Binary(_, ty) => Binary(BinaryOp::Lt, ty), fault);
    rejects!("if true then 1 else 2", Bool(_) => Unit, fault);
    rejects!("(if true then 1 else 2) + 3", Int(1) => Unit, fault);
    rejects!("(if true then 1 else 2) + 3", Int(2) => Unit, fault);
    rejects!(HANDLED, Int(1) => Unit, fault);
    rejects!("(fun x -> x) 1", Abs(..) => Int(0), "a value is not a function");
    rejects!(HANDLED, Handler(..) => Int(0), "a value is not a handler");
}

#[test]
fn a_stack_of_the_wrong_shape() {
    rejects!("1 + 2", Int(1) => Swap, "the stack is empty");
    rejects!("(let x = 1 in x) + 2", Slide(_) => Slide(2), "the stack is empty");
    rejects!("fun x -> x", Lookup(..) => Lookup(Place::Local(1), None), "no such variable");
    rejects!("fun x -> x", Lookup(..) => Lookup(Place::Captured(0), None), "no such variable");
    let uneven = "(if true then 1 else let x = 2 in 3) + 4";
    rejects!(uneven, Slide(_) => Slide(0), "two paths meet with different stacks");
}

#[test]
fn control_that_goes_astray() {
    let wrong_way = "a block leaves by the wrong way";
    rejects!(HANDLED, Unmark => Ret, wrong_way);
    rejects!("fun x -> x", Ret => Unmark, wrong_way);
    rejects!("(fun x -> x) 1", App(_) => App(Call::Tail), wrong_way);
    rejects!("1", InitHand => Unit, "no INITHAND at the start");
    rejects!("1", Unmark => Unit, "a path runs out of its block");
    let branch = "if true then 1 else 2";
    rejects!(branch, JumpUnless(_) => JumpUnless(99), "no path leads to an instruction");
}

#[test]
fn polymorphism_that_is_not_earned() {
    let twice = "let id x = x in (id 1, id true)";
    rejects!(twice, Lookup(place, Some(1)) => Lookup(place, Some(0)), "a value has the wrong type");
    rejects!(twice, Lookup(place, Some(_)) => Lookup(place, None), "a polymorphic value has no instance");
    rejects!(twice, Gen(_) => Slide(0), "an instance of a value that is not polymorphic");
    let nested = "fun x -> let f _ = x in f";
    rejects!(nested, Gen(_) => Gen(1), "GEN takes a parameter that is in use");
}

/// Puts one of the program's own instructions, or one like it, in the place of another.
fn mutate(code: &mut Code, rng: &mut Rng) {
    let at = rng.usize(..code.instructions.len());
    let other: Instruction = *rng.choice(&code.instructions).unwrap();
    let effect = EffectRef(rng.u32(..code.effects.program().effects().len() as u32));
    let call = [Call::Nested, Call::Tail][rng.usize(..2)];
    code.instructions[at] = match (code.instructions[at], rng.bool()) {
        (Lookup(_, instance), true) => Lookup(Place::Local(rng.u32(..4)), instance),
        (CallOp(_), true) => CallOp(effect),
        (Op(_), true) => Op(effect),
        (App(_), true) => App(call),
        (Mark(closure, _), true) => Mark(closure, call),
        (Gen(_), true) => Gen(rng.u32(..4)),
        (Slide(_), true) => Slide(rng.u32(..3)),
        (JumpUnless(_), true) => JumpUnless(rng.u32(..8)),
        (Jump(_, ty), true) => Jump(rng.u32(..8), ty),
        _ => other,
    };
}

#[test]
fn random_faults_are_rejected_or_harmless() {
    let (mut rejected, mut harmless) = (0, 0);
    for seed in 0..count() / 10 {
        let text = generator::program(seed, false);
        let Ok(checked) = check(&parsed(&text), Order::LeftToRight) else {
            continue;
        };
        let (original, mut rng) = (compile(&checked).unwrap(), Rng::with_seed(seed));
        for _ in 0..20 {
            let mut code = original.clone();
            mutate(&mut code, &mut rng);
            if code.instructions == original.instructions {
                continue;
            }
            if stack::deeper(|| verify(&code, &|| {})).is_err() {
                rejected += 1;
                continue;
            }
            harmless += 1;
            let options = Options {
                max_steps: Some(20_000),
                ..Options::default()
            };
            let sound = match machine::run(&code, &options, &mut || false, None) {
                Ok(value) => has_type(&mut value.parts().iter(), code.result, &checked),
                Err(error) => error.kind() != ErrorKind::Stuck,
            };
            assert!(sound, "seed {seed}\n{text}\n{code}");
        }
    }
    println!("random faults: {rejected} rejected, {harmless} harmless");
    assert!(rejected > 2 * harmless && harmless > 0);
}
