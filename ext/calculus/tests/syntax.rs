use ruffian_calculus::ast::Expr;
use ruffian_calculus::{Source, parse};

#[test]
fn variables_resolve_to_the_nearest_binder() {
    let text = "effect A : (int -> int ! {B, throw}) * int list -> int ! {A} => unit
        effect B <: A
        let x = 1 in let rec f y = f (x + y) in
        with handler { return x -> x; B(x; k) -> k x } handle [f x, -1]";
    let program = parse(&Source::new("test", text).unwrap()).unwrap();
    let variables: Vec<_> = program
        .exprs()
        .filter_map(|(_, expr)| match *expr {
            Expr::Var { binder, index } => Some(format!("{}{index}", program[binder].name)),
            _ => None,
        })
        .collect();
    assert_eq!(variables, ["f1", "x2", "y0", "x0", "k0", "x1", "f0", "x1"]);
}
