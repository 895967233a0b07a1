//! What no C file can show: a fault of the analysis itself.

use super::{Settings, analyse};
use crate::check::Verdict;
use crate::ir::{
    Block, Function, FunctionId, Linkage, Operand, Operation, Program, Statement, Terminator, Type,
    ValueId, ValueInfo,
};
use crate::models::Models;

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
        location: None,
        parameters: Vec::new(),
        variadic: false,
        never_returns: false,
        returns_twice: false,
        allocation_size: Vec::new(),
        values: vec![
            ValueInfo {
                ty: Type::Pointer,
                name: None,
                declared: None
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

#[test]
fn a_panic_costs_one_function_its_verdicts_and_spares_the_rest() {
    let call = Operation::Call {
        results: Vec::new(),
        callee: Operand::Function(FunctionId(1)),
        arguments: Vec::new(),
    };
    // No front end makes a store this wide, and the flow function overflows on it.
    let broken = Operation::Store {
        address: Operand::Value(ValueId(0)),
        value: Operand::Int { value: 0, bits: 8 },
        bytes: u64::MAX,
    };
    let program = Program {
        functions: vec![function("main", call), function("broken", broken)],
        ..Program::default()
    };
    let analysis = analyse(
        &program,
        &Models::default(),
        &Settings::default(),
        &|_, _| {},
    )
    .unwrap();
    let verdicts: Vec<_> = analysis
        .findings
        .iter()
        .map(|finding| (&finding.function[..], finding.verdict, finding.reason))
        .collect();
    let (spared, lost) = (
        ("main", Verdict::Safe, None),
        ("broken", Verdict::Unproven, Some("internal error")),
    );
    assert_eq!(verdicts, [spared, spared, lost, lost, lost]);
    assert!(matches!(&analysis.failures[..], [(name, _)] if name == "broken"));
}
