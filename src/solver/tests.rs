//! What no C file can show: a fault of the analysis itself, and the order of any graph.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::order::Order;
use super::{Run, Settings, analyse};
use crate::check::Verdict;
use crate::ir::{
    Block, BlockId, Function, FunctionId, Linkage, Operand, Operation, Program, Statement,
    Terminator, Type, TypeId, ValueId, ValueInfo,
};
use crate::models::Models;
use crate::pointees::Pointees;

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
        shared: false,
    };
    let program = Program {
        functions: vec![function("main", call), function("broken", broken)],
        ..Program::default()
    };
    let (models, settings) = (Models::default(), Settings::default());
    let basis = super::Basis::new(&program, &models, &settings).unwrap();
    let analysis = analyse(&program, &models, &settings, &basis, &|_, _| {});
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
    let (models, entries) = (&Models::default(), &[FunctionId(0)]);
    let run = Run {
        program: &real,
        models,
        settings: &Settings::default(),
        entries,
        is_library: false,
        progress: &|_, _| {},
    };
    let outcome = |seen: &Program| {
        let analysis = run.with(&Pointees::new(seen, models, entries, false, false));
        let verdicts: Vec<_> = analysis
            .findings
            .iter()
            .map(|finding| finding.verdict)
            .collect();
        (verdicts, analysis.failures.len())
    };
    assert_eq!(outcome(&real), (vec![Verdict::Safe; 2], 0));
    assert_eq!(
        outcome(&mistaken),
        (
            vec![Verdict::Safe, Verdict::Unproven],
            usize::from(cfg!(debug_assertions))
        )
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// An edge that went back to any other block would be lost, with all the executions that take it.
    #[test]
    fn every_back_edge_goes_to_a_head_of_a_loop_around_it(
        jumps in prop::collection::vec(any::<prop::sample::Index>(), 1..300),
    ) {
        let count = jumps.len();
        let targets = |(block, jump): (usize, &prop::sample::Index)| {
            [(block + 1).min(count - 1), jump.index(count)].map(BlockId::new).to_vec()
        };
        let successors: Vec<_> = jumps.iter().enumerate().map(targets).collect();
        let order = Order::new(&successors);
        prop_assert_eq!(order.blocks().len(), count);
        for (from, block) in order.blocks().iter().enumerate() {
            for to in successors[block.index()].iter().map(|id| order.position(*id)) {
                let is_head = order.loops_around(from).any(|region| region.heads.contains(&to));
                prop_assert!(from < to || is_head);
            }
        }
    }
}
