//! The generator's own idea of types, which owes nothing to the checker's.

use std::fmt;

/// One bit for each effect. A set that has an effect has its descendants too.
pub type Set = u64;

pub const DECLARED: Set = 0xFF;
pub const THROW: Set = 1 << 8;

#[derive(Clone, Debug, PartialEq)]
pub enum Ty {
    Int,
    Bool,
    Unit,
    Pair(Box<Ty>, Box<Ty>),
    List(Box<Ty>),
    Fun(Box<Ty>, Box<Ty>, Set),
    Handler(Box<Ty>, Set, Box<Ty>, Set),
    /// The type variable of a polymorphic function, named by the bit of its effect variable.
    Var(Set),
}

impl Ty {
    pub fn fun(param: &Ty, result: &Ty, effects: Set) -> Self {
        Self::Fun(param.clone().into(), result.clone().into(), effects)
    }

    pub fn fits(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Pair(a, b), Self::Pair(c, d)) => a.fits(c) && b.fits(d),
            (Self::List(a), Self::List(b)) => a.fits(b),
            (Self::Fun(a, b, e), Self::Fun(c, d, f)) => c.fits(a) && b.fits(d) && e & !f == 0,
            (Self::Handler(a, e, b, f), Self::Handler(c, g, d, h)) => {
                c.fits(a) && g & !e == 0 && b.fits(d) && f & !h == 0
            }
            _ => self == other,
        }
    }

    /// Puts `ty` and `effects` for the two variables that `variable` names.
    pub fn instance(&self, variable: Set, ty: &Ty, effects: Set) -> Self {
        let part = |part: &Ty| Box::new(part.instance(variable, ty, effects));
        let set = |set: &Set| match set & variable {
            0 => *set,
            _ => set & !variable | effects,
        };
        match self {
            Self::Var(name) if *name == variable => ty.clone(),
            Self::Pair(a, b) => Self::Pair(part(a), part(b)),
            Self::List(a) => Self::List(part(a)),
            Self::Fun(a, b, e) => Self::Fun(part(a), part(b), set(e)),
            Self::Handler(a, e, b, f) => Self::Handler(part(a), set(e), part(b), set(f)),
            _ => self.clone(),
        }
    }
}

pub fn members(set: Set) -> Vec<usize> {
    (0..8).filter(|effect| set >> effect & 1 == 1).collect()
}

/// As written in a signature.
impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |set: &Set| {
            let mut names: Vec<_> = members(*set).iter().map(|it| format!("E{it}")).collect();
            names.extend((set & THROW != 0).then(|| "throw".into()));
            format!("! {{{}}}", names.join(", "))
        };
        match self {
            Self::Int => f.write_str("int"),
            Self::Bool => f.write_str("bool"),
            Self::Unit => f.write_str("unit"),
            Self::Pair(a, b) => write!(f, "({a} * {b})"),
            Self::List(a) => write!(f, "{a} list"),
            Self::Fun(a, b, e) => write!(f, "({a} -> {b} {})", row(e)),
            Self::Handler(a, e, b, g) => write!(f, "({a} {} => {b} {})", row(e), row(g)),
            Self::Var(_) => unreachable!("a signature has no variables"),
        }
    }
}
