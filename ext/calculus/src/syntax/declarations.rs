//! Effect declarations and the types in them.
//!
//! ```text
//! declaration = "effect" Name (":" product "->" type | "<:" Name)
//! type        = product ["->" type [row] | [row] "=>" product [row]]
//! product     = simple ["*" simple]
//! simple      = ("int" | "bool" | "unit" | "(" type ")") {"list"}
//! row         = "!" "{" [(Name | "throw") {"," (Name | "throw")}] "}"
//! ```

use std::sync::Arc;

use ruffian_core::Effect;

use super::input::{Input, close, eat, expect, expected, items, peek, quoted, word};
use super::lexer::Kind;
use crate::ast::{Computation, EffectDecl, EffectRef, Signature, Type};
use crate::{Error, ErrorKind, Result, limits, stack};

const EFFECT_NAME: &str = "a capitalised effect name";

pub fn declarations(input: &mut Input) -> Result<()> {
    announce_names(input);
    while eat(input, "effect") {
        let declaration = declaration(input)?;
        input.state.effects.push(declaration);
        if matches!(peek(input).text, ";" | "in") {
            let error = expected(input, "an expression or a declaration");
            return Err(error.with_help("nothing ends a declaration; go on with the next line"));
        }
    }
    let declared = input.state.effects.len();
    input
        .state
        .effect_names
        .retain(|_, effect| effect.index() < declared);
    Ok(())
}

fn announce_names(input: &mut Input) {
    let names = input
        .input
        .windows(2)
        .filter(|pair| pair[0].text == "effect");
    for (place, pair) in (0..).zip(names) {
        input
            .state
            .effect_names
            .entry(pair[1].text)
            .or_insert(EffectRef(place));
    }
}

fn declaration(input: &mut Input) -> Result<EffectDecl> {
    let name = expect(input, Kind::EffectName, EFFECT_NAME)?;
    if let Some(first) = input.state.effects.get(input.state.effect(name)?.index()) {
        let message = format!("effect {} is declared twice", quoted(name.text));
        return Err(Error::new(ErrorKind::Name, message)
            .at(name.span)
            .with_note(first.span, "first declared here"));
    }
    let (parent, effect, signature) = if eat(input, "<:") {
        let parent = parent(input)?;
        let inherited = &input.state.effects[parent.index()];
        (
            Some(parent),
            Effect::new(Some(&inherited.effect)),
            inherited.signature.clone(),
        )
    } else if eat(input, ":") {
        (
            None,
            Effect::new(None),
            Arc::new(Types::default().signature(input)?),
        )
    } else {
        let error = expected(input, "`:` and a signature, or `<:` and a parent");
        return Err(
            error.with_help("each operation is an effect, as in `effect Ask : unit -> int`")
        );
    };
    Ok(EffectDecl {
        name: name.text.into(),
        span: name.span,
        parent,
        effect,
        signature,
    })
}

fn parent(input: &mut Input) -> Result<EffectRef> {
    let name = expect(input, Kind::EffectName, EFFECT_NAME)?;
    let parent = input.state.effect(name)?;
    if parent.index() >= input.state.effects.len() {
        let message = format!("{} must be declared before its children", quoted(name.text));
        return Err(Error::new(ErrorKind::Name, message).at(name.span));
    }
    if peek(input).text == ":" {
        let message = "a child effect has its parent's signature, and cannot declare its own";
        return Err(Error::new(ErrorKind::Syntax, message).at(peek(input).span));
    }
    Ok(parent)
}

/// Reads one signature, and counts its parts to bound the recursion here and in later phases.
#[derive(Default)]
struct Types {
    parts: usize,
}

impl Types {
    fn signature(&mut self, input: &mut Input) -> Result<Signature> {
        let param = self.product(input)?;
        word("->")(input).map_err(|error| match peek(input).kind {
            Kind::Stray => error,
            _ => error.with_help(
                "an operation takes an argument, if only `unit`, as in `effect Ask : unit -> int`",
            ),
        })?;
        Ok(Signature {
            param,
            result: self.closed(input)?,
        })
    }

    /// A type that no row may follow.
    fn closed(&mut self, input: &mut Input) -> Result<Type> {
        let start = peek(input).span;
        match self.computation(input)? {
            Computation {
                value,
                effects,
                throws: false,
            } if effects.is_empty() => Ok(value),
            _ => {
                let message =
                    "only a function's result or a side of a handler type can have effects";
                Err(Error::new(ErrorKind::Syntax, message).at(start))
            }
        }
    }

    /// A row belongs to the nearest arrow on its left.
    fn computation(&mut self, input: &mut Input) -> Result<Computation> {
        let first = self.product(input)?;
        if eat(input, "->") {
            return Ok(pure(Type::Fun(
                Box::new(first),
                Box::new(stack::deeper(|| self.computation(input))?),
            )));
        }
        let handled = with_row(input, first)?;
        if !eat(input, "=>") {
            return Ok(handled);
        }
        let result = self.product(input)?;
        Ok(pure(Type::Handler(
            Box::new(handled),
            Box::new(with_row(input, result)?),
        )))
    }

    fn product(&mut self, input: &mut Input) -> Result<Type> {
        let first = self.simple(input)?;
        if !eat(input, "*") {
            return Ok(first);
        }
        let second = self.simple(input)?;
        if peek(input).text == "*" {
            let error = Error::new(ErrorKind::Syntax, "a pair has two parts").at(peek(input).span);
            return Err(error.with_help("nest pairs, as in `a * (b * c)`"));
        }
        Ok(Type::Pair(Box::new(first), Box::new(second)))
    }

    fn simple(&mut self, input: &mut Input) -> Result<Type> {
        self.count(input)?;
        let first = peek(input);
        let mut simple = if eat(input, "int") {
            Type::Int
        } else if eat(input, "bool") {
            Type::Bool
        } else if eat(input, "unit") {
            Type::Unit
        } else if eat(input, "(") {
            let inner = stack::deeper(|| self.closed(input))?;
            close(input, first, ")")?;
            inner
        } else {
            return Err(expected(input, "a type").with_help(
                "the basic types are `int`, `bool` and `unit`; there are no type variables",
            ));
        };
        while eat(input, "list") {
            self.count(input)?;
            simple = Type::List(Box::new(simple));
        }
        Ok(simple)
    }

    fn count(&mut self, input: &Input) -> Result<()> {
        self.parts += 1;
        if self.parts <= limits::SIGNATURE_PARTS {
            return Ok(());
        }
        let message = format!(
            "a signature has more than the limit of {} parts",
            limits::SIGNATURE_PARTS
        );
        Err(Error::new(ErrorKind::Limit, message).at(peek(input).span))
    }
}

fn pure(value: Type) -> Computation {
    Computation {
        value,
        effects: Vec::new(),
        throws: false,
    }
}

fn with_row(input: &mut Input, value: Type) -> Result<Computation> {
    if !eat(input, "!") {
        return Ok(pure(value));
    }
    let brace = peek(input);
    word("{")(input)?;
    let row = items(input, brace, [",", "}"], |input| {
        if eat(input, "throw") {
            return Ok(None);
        }
        let name = expect(input, Kind::EffectName, EFFECT_NAME)?;
        input.state.effect(name).map(Some)
    })?;
    Ok(Computation {
        value,
        throws: row.contains(&None),
        effects: row.into_iter().flatten().collect(),
    })
}
