//! What no C file can show: a fault of the analysis itself.

use super::{Analysis, Prepass, Settings, analyse};
use crate::ir::{
    Block, Function, FunctionId, Linkage, Operand, Operation, Program, Statement, Terminator, Type,
    TypeId, ValueId, ValueInfo,
};
use crate::models::Models;
use crate::obligation::Judgement;

/// Stores to a local variable of its own, before and after a statement.
fn function(name: &str, between: Operation) -> Function {
    let allocate = Operation::Allocate {
        result: ValueId(0),
        count: Operand::Int { value: 1, bits: 32 },
        element_bytes: 1,
    };
    let store = Operation::Store {
        address: Operand::Value(ValueId(0)),
        value: Operand::Int { value: 0, bits: 8 },
        bytes: 1,
        shared: false,
    };
    let operations = [allocate, store.clone(), between, store].into_iter();
    let statements: Vec<Statement> = operations
        .map(|operation| Statement {
            operation,
            location: None,
        })
        .collect();
    Function {
        name: name.into(),
        linkage: Linkage::Private,
        is_hidden: false,
        location: None,
        c_type: TypeId::UNKNOWN,
        parameters: Vec::new(),
        variadic: false,
        never_returns: false,
        returns_twice: false,
        allocation_size: Vec::new(),
        values: vec![
            ValueInfo {
                ty: Type::Pointer,
                name: None,
                declared: None,
                c_type: TypeId::UNKNOWN,
                is_inlined_parameter: false,
            };
            2
        ],
        blocks: vec![Block {
            phis: Vec::new(),
            statements: 0..statements.len() as u32,
            terminator: Terminator::Return(Vec::new()),
            location: None,
        }],
        statements,
    }
}

/// Analyses a program with the points-to sets of the one that the prepass has `seen`.
fn analysis(program: &Program, seen: &Program) -> Analysis {
    let settings = Settings {
        effort: 1,
        record_states: false,
        summarises_calls: false,
        ranking: None,
    };
    let prepass = Prepass::new(seen, &Models::default(), &[]).unwrap();
    analyse(program, &Models::default(), &settings, &prepass, &|_, _| {})
}

/// For each check, whether it is proved. Any other must be unknown, and none unreachable.
fn proved(analysis: &Analysis) -> Vec<bool> {
    let judgements = analysis
        .checks
        .iter()
        .map(|own| &own.1.as_ref().unwrap().judgement);
    judgements
        .inspect(|own| assert!(matches!(own, Judgement::Proved | Judgement::Unknown(_))))
        .map(Judgement::is_proved)
        .collect()
}

#[test]
fn a_panic_costs_one_function_its_verdicts_and_spares_the_rest() {
    let call = Operation::Call {
        results: Vec::new(),
        callee: Operand::Function(FunctionId(1)),
        arguments: Vec::new(),
    };
    // No front end makes a store this wide, and the transfer function overflows on it.
    let broken = Operation::Store {
        address: Operand::Value(ValueId(0)),
        value: Operand::Int { value: 0, bits: 8 },
        bytes: u64::MAX,
        shared: false,
    };
    let program = Program {
        functions: vec![function("main", call), function("broken", broken)],
        ..Program::default()
    };
    let analysis = analysis(&program, &program);
    assert_eq!(proved(&analysis), [true, true, false, false, false]);
    assert!(matches!(&analysis.failures[..], [(name, _)] if name == "broken"));
}

#[test]
fn a_write_that_the_points_to_analysis_rules_out_is_unproven_and_reported() {
    let program = |source| Program {
        functions: vec![{
            let mut main = function(
                "main",
                Operation::Assign {
                    result: ValueId(1),
                    source,
                },
            );
            let Operation::Store { address, .. } = &mut main.statements[3].operation else {
                unreachable!("it ends with a store")
            };
            *address = Operand::Value(ValueId(1));
            main
        }],
        ..Program::default()
    };
    let (real, mistaken) = (program(Operand::Value(ValueId(0))), program(Operand::Null));
    let outcome = |seen: &Program| {
        let analysis = analysis(&real, seen);
        (proved(&analysis), analysis.failures.len())
    };
    assert_eq!(outcome(&real), (vec![true, true], 0));
    assert_eq!(
        outcome(&mistaken),
        (vec![true, false], usize::from(cfg!(debug_assertions)))
    );
}
