//! The language, from the text of a user's file to its steps or its mistake.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::models::Expression::{self, Integer, Null, Variable};
use crate::models::{
    Arithmetic, Convention, FormatArguments, Measure, ModelError, Models, ParameterKind, Primitive,
    Relation, Step, Subject, Width,
};

const SAMPLE: &str = "models 1\n# café\nfn grab(pool, bytes: unsigned) {\n\teither { return allocate(bytes) } or { return null }\n}\n";

fn load(contents: &[u8]) -> Result<Models, ModelError> {
    let mut models = Models::builtin();
    models
        .add(Path::new("my.models"), contents)
        .map(|()| models)
}

/// The steps of `f`.
fn steps(text: &str) -> Vec<Step> {
    let models = load(format!("models 1\n{text}").as_bytes()).unwrap();
    models.get("f").unwrap().steps.clone()
}

fn refusal(text: &str) -> String {
    load(format!("models 1\n{text}").as_bytes())
        .expect_err(text)
        .to_string()
}

#[test]
fn parameters_come_first_among_the_variables() {
    let models =
        load(b"models 1 fn f(a, p: pointer, n: signed, ...) { return length(p, n) }").unwrap();
    let model = models.get("f").unwrap();
    assert_eq!(
        model.parameters,
        [
            ParameterKind::Ignored,
            ParameterKind::Pointer,
            ParameterKind::Signed
        ]
    );
    assert_eq!((model.variadic, model.variables), (true, 4));
    let (string, limit) = (Variable(1), Some(Variable(2)));
    let length = Primitive::Length {
        result: 3,
        string,
        limit,
        width: Width::Narrow,
    };
    assert_eq!(model.steps, [length.into(), Step::Return(Variable(3))]);
}

#[test]
fn constants_fold_with_the_precedence_of_c() {
    let text = "const TEN = 0xa fn f() { return 1 - TEN * -2 - (3 - min(1, 2)) }";
    assert_eq!(steps(text), [Step::Return(Integer(19))]);
}

#[test]
fn both_branches_of_an_if_require_their_side() {
    let require = |left, relation, right| Step::Require {
        left,
        relation,
        right,
    };
    let then = vec![require(Integer(3), Relation::Less, Variable(0)), Step::Exit];
    let otherwise = vec![require(Variable(0), Relation::LessOrEqual, Integer(3))];
    assert_eq!(
        steps("fn f(n: signed) { if n > 3 { exit() } }"),
        [Step::Cases(vec![then, otherwise])]
    );
    let text = "fn f(p: pointer) { require null != p }";
    assert_eq!(
        steps(text),
        [require(Variable(0), Relation::NotEqual, Null)]
    );
}

#[test]
fn a_call_is_its_callee_with_other_arguments() {
    assert_eq!(
        steps("fn f(n: unsigned, p: pointer) = wide memset(p + 4, 0, n)"),
        steps("fn f(n: unsigned, p: pointer) { wide fill(p + 4, n, 0); return p + 4 }"),
    );
}

#[test]
fn the_result_of_a_call_is_set_in_each_case() {
    let text = "part pick() { either { return 1 } or { return 2 } } fn f() { return -call pick() }";
    let set = |value| {
        vec![Step::Let {
            result: 0,
            value: Integer(value),
        }]
    };
    let negated = Expression::Binary(Arithmetic::Subtract, Integer(0).into(), Variable(0).into());
    assert_eq!(
        steps(text),
        [Step::Cases(vec![set(1), set(2)]), Step::Return(negated)]
    );
}

#[test]
fn a_va_list_stands_in_for_the_remaining_arguments() {
    let first =
        steps("fn f(format: pointer, list: va_list) = sprintf(null, format, list)").remove(0);
    assert!(matches!(
        first,
        Step::Primitive(Primitive::Print {
            arguments: FormatArguments::List(Variable(1)),
            ..
        })
    ));
}

#[test]
fn a_handle_takes_whatever_an_unused_parameter_takes() {
    let text = b"models 1
        fn a(directory) = closedir(directory)
        fn b(number: signed) = fclose(number)
        fn c(path: pointer) { either { return call opendir(path) } or { return 0 } }";
    load(text).unwrap();
}

#[test]
fn an_entry_ties_bytes_to_their_length() {
    let text = b"models 1 const N = 4 entry f, g(n, data: bytes(n), key: bytes(2 * N), s: string, k: input, x) input a, b";
    let models = load(text).unwrap();
    let expected = [
        Convention::LengthOf(1),
        Convention::Bytes,
        Convention::Block(8),
        Convention::String,
        Convention::Integer,
        Convention::Unknown,
    ];
    assert_eq!(models.conventions("g"), Some(&expected[..]));
    assert!(models.is_input("b") && !models.is_input("f") && !models.overrides("f"));
}

#[test]
fn a_wrong_entry_is_refused() {
    for (text, message) in [
        (
            "entry f(p: bytes(n))",
            "`n` must be a parameter without a type",
        ),
        (
            "entry f(p: bytes(n), q: bytes(n), n)",
            "the length of no other",
        ),
        ("entry f(p: bytes(0))", "`bytes` takes a number from 1"),
        (
            "entry f(p: pointer)",
            "expected `input`, `string` or `bytes`",
        ),
        ("entry f(p, p)", "`p` is defined twice"),
        ("entry f() entry f()", "`f` is an entry twice"),
    ] {
        assert!(refusal(text).contains(message), "{}", refusal(text));
    }
}

#[test]
fn a_clause_becomes_a_sum_that_is_not_negative() {
    let text = b"models 1 const WIDTH = 4 contract f, g(p, n) { bytes(p) > WIDTH * n + 1 }";
    let models = load(text).unwrap();
    let [clause] = models.contract("f") else {
        panic!("{:?}", models.contract("f"));
    };
    let terms = [
        (Measure::Bytes(Subject::Parameter(0)), 1_i128),
        (Measure::Value(Subject::Parameter(1)), -4),
    ];
    assert_eq!(clause.terms, terms);
    assert_eq!(clause.constant, -2);
    assert_eq!(clause.text, "bytes(p) > WIDTH * n + 1");
    assert_eq!(models.contract("g"), models.contract("f"));
    assert!(models.contract("h").is_empty() && !models.overrides("f"));
}

#[test]
fn invariants_add_up_and_an_equation_is_two_clauses() {
    let text = b"models 1 invariant s { n == 3 } invariant struct s { n < 8; } invariant t {}";
    let models = load(text).unwrap();
    let clauses = models.invariant("s").unwrap();
    let sums = Vec::from_iter(clauses.iter().map(|own| (own.terms[0].1, own.constant)));
    assert_eq!(sums, [(1, -3), (-1, 3), (-1, 7)]);
    let member = Measure::Value(Subject::Member("n".into()));
    assert_eq!(clauses[0].terms[0].0, member);
    assert!(models.invariant("t").unwrap().is_empty());
    assert!(models.invariant("u").is_none());
}

#[test]
fn a_hook_has_the_model_that_it_names() {
    let models = load(b"models 1 hook take, heap.take = malloc").unwrap();
    for name in ["take", "heap.take"] {
        assert_eq!(models.hook(name).unwrap(), models.get("malloc").unwrap());
    }
    assert!(models.hook("heap").is_none() && models.get("take").is_none());
}

#[test]
fn a_mistake_in_a_contract_invariant_or_hook_has_its_line_and_cause() {
    let lower_bound = "2: a clause can only say that there are at least so many bytes";
    let too_large = "2: this number is too large for a clause";
    for (text, expected) in [
        (
            "promise f",
            "2: expected `fn`, `part`, `const`, `entry`, `input`, `contract`, `invariant` or `hook`, found `promise`",
        ),
        ("contract f { }", "2: expected `(`, found `{`"),
        (
            "contract f(a) { a > 0",
            "2: expected a name, but the file ends",
        ),
        (
            "contract f(a) {\n b > 0 }",
            "3: `b` is no parameter of this contract",
        ),
        (
            "contract f(a) { a != 0 }",
            "2: expected `<`, `<=`, `==`, `>=` or `>`, found `!=`",
        ),
        (
            "contract f(a, b) { a * b > 0 }",
            "2: a clause can multiply only by constants",
        ),
        ("contract f(p) { bytes(p) <= 4 }", lower_bound),
        ("contract f(p) { bytes(p) == 4 }", lower_bound),
        ("contract f(a) { 0x100000001 * a > 0 }", too_large),
        (
            "contract f(a) { a > 0x100000000 * 0x100000000 * 2 }",
            too_large,
        ),
        ("invariant { }", "2: expected a name, found `{`"),
        ("invariant s { bytes(p > 0 }", "2: expected `)`, found `>`"),
        ("hook h malloc", "2: expected `=`, found `malloc`"),
        (
            "hook h = nothing",
            "2: no model of `nothing` comes before this line",
        ),
        (
            "part p() {} hook h = p",
            "2: no model of `p` comes before this line",
        ),
    ] {
        assert_eq!(refusal(text), format!("my.models:{expected}"));
    }
}

#[test]
fn only_a_users_functions_override() {
    let models =
        load(b"models 1 part p() {} fn malloc(n: unsigned) = malloc(n + 1) fn g = free").unwrap();
    let builtin = Models::builtin();
    assert!(models.overrides("malloc") && models.overrides("g") && !models.overrides("free"));
    assert_ne!(models.get("malloc"), builtin.get("malloc"));
    assert_eq!(models.get("g"), builtin.get("free"));
    assert_eq!((models.get("p"), models.get("INT_MAX")), (None, None));
}

#[test]
fn a_file_of_the_first_release_keeps_its_meaning() {
    let models = load(include_bytes!("first_release.models")).unwrap();
    let result = |name| models.get(name).unwrap().steps.last().cloned();
    let fixed = 512 + 0x7fff_ffff + 4096;
    assert_eq!(result("names"), Some(Step::Return(Integer(fixed))));
    assert_eq!(result("readv"), Some(Step::Return(Integer(7))));
}

#[test]
fn a_member_is_a_load_at_its_offset() {
    let text = "fn f(p: pointer) { get(p, struct iovec.iov_base, pointer) }";
    let plain = "fn f(p: pointer) { load(p + offsetof(struct iovec.iov_base), pointer) }";
    assert_eq!(steps(text), steps(plain));
}

#[test]
fn a_refused_file_adds_nothing() {
    let mut models = Models::builtin();
    assert!(
        models
            .add(Path::new("my.models"), b"models 1 fn f() {} fn")
            .is_err()
    );
    assert_eq!(models.get("f"), None);
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{SAMPLE}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    let variants: [Vec<u8>; 6] = [
        format!("\u{feff}{SAMPLE}").into(),
        SAMPLE.replace('\n', "\r\n").into(),
        SAMPLE.replace('\n', "\r").into(),
        SAMPLE.chars().map(|character| character as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    let plain = load(SAMPLE.as_bytes()).unwrap();
    for variant in variants {
        assert_eq!(
            load(&variant).unwrap().get("grab").unwrap(),
            plain.get("grab").unwrap()
        );
    }
    assert!(refusal("\r\n\r\n?").starts_with("my.models:4: "));
}

#[test]
fn a_mistake_has_its_line_and_cause() {
    let cases = [
        (
            "fn f(n: unsigned) {\n length(n) }",
            "3: expected a pointer, found an integer",
        ),
        (
            "fn f(p: pointer) { read(p,\n p) }",
            "3: expected an integer, found a pointer",
        ),
        (
            "fn f(p: pointer) { return 1 + p }",
            "2: expected an integer, found a pointer",
        ),
        (
            "fn f(p: pointer) { store(p, 0, pointer) }",
            "2: expected a pointer, found an integer",
        ),
        (
            "fn f(p) { free(p) }",
            "2: expected a pointer, found a parameter that was given no type",
        ),
        (
            "fn f(p: pointer) { require p == 0 }",
            "2: a pointer compares only by",
        ),
        (
            "fn f() { either { return 0 }\n or { return null } }",
            "3: the model returns both",
        ),
        (
            "fn f() { either { n = 1 } or {}\n return n }",
            "3: unknown name `n`",
        ),
        ("fn f(n: signed) { n = 1 }", "2: `n` already has a value"),
        (
            "fn f() { exit()\n return 0 }",
            "3: this step is never reached",
        ),
        ("fn f(p: pointer) { strlen(p) }", "2: unknown step `strlen`"),
        (
            "fn f(p: pointer) { write(p, 1) }",
            "2: this step is written `write(target, count, filling)`",
        ),
        (
            "fn f(p: pointer) { print(p, ...) }",
            "2: unknown name `...`",
        ),
        ("fn f() = f()", "2: no model of `f` comes before"),
        ("fn f() = malloc()", "2: `malloc` takes 1 arguments, not 0"),
        (
            "fn f() { return call srand(0) + 1 }",
            "2: expected an integer or a pointer, found a step that does not",
        ),
        (
            "fn f(p: pointer) {\n\n call strsep(p, p) }",
            "4: in the call of `strsep`: it returns before",
        ),
        (
            "fn f() { return offsetof(struct tm) }",
            "2: expected a member",
        ),
        (
            "fn f() { return constant(BUFSIZE) }",
            "2: expected one of BUFSIZ",
        ),
        (
            "fn f() { return sum(i, 2, length(allocate(i))) }",
            "2: the term of a `sum` can only",
        ),
        ("fn f() { return sum(i, 2, 1) + i }", "2: unknown name `i`"),
        ("fn f() {}\nfn f() {}", "3: `f` is defined twice"),
        ("fn f(..., n) {}", "2: `...` must be the last"),
        ("fn f(n: int) {}", "2: expected `pointer`, `signed`"),
        ("fn f(INT_MAX) {}", "2: `INT_MAX` is a constant"),
        ("const N = 010", "2: write `010` without its leading zero"),
        (
            "const N = ULONG_MAX * ULONG_MAX",
            "2: this constant does not fit",
        ),
        (
            "fn f() {\n\n",
            "2: expected a step or `}`, but the file ends",
        ),
    ];
    for (text, expected) in cases {
        let found = refusal(text);
        assert!(
            found.starts_with(&format!("my.models:{expected}")),
            "{text}: {found}"
        );
    }
}

#[test]
fn the_version_is_required() {
    let message = |text: &[u8]| load(text).unwrap_err().to_string();
    assert!(message(b"").contains("expected the line `models 1` first"));
    assert!(message(b"models 2").contains("expected version 1"));
}

#[test]
fn deep_and_exploding_texts_are_refused() {
    for nested in ["(", "-", "1 + ", "min(1, "] {
        let text = format!("fn f() {{ return {} 1 }}", nested.repeat(10_000));
        assert!(refusal(&text).contains("nests deeper"), "{nested}");
    }
    assert!(refusal(&format!("fn f() {{ {}", "either {".repeat(10_000))).contains("nests deeper"));
    let chain = |body: &str| {
        let link = |n: u32| {
            format!(
                "part p{}(n: signed) {{ {} }}\n",
                n + 1,
                body.replace('@', &format!("call p{n}"))
            )
        };
        refusal(&format!(
            "part p0(n: signed) {{}}\n{}",
            (0..200).map(link).collect::<String>()
        ))
    };
    assert!(chain("@(n)").contains("nests deeper"));
    assert!(chain("@(n) @(n)").contains("expands to over"));
    assert!(chain("@(n + n)").contains("expands to over"));
}

#[test]
fn a_missing_or_endless_file_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(2 << 20).unwrap();
    let message = |path: &Path| Models::builtin().load(path).unwrap_err().to_string();
    assert!(message(file.path()).ends_with("at most 1 MiB"));
    assert!(message(Path::new("absent.models")).starts_with("absent.models: "));
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_file_is_read_or_refused_on_one_of_its_lines(start in 0..SAMPLE.len(), noise in "[ -~\n]{0,4}") {
        let mut bytes = SAMPLE.as_bytes().to_vec();
        bytes.splice(start..=start, noise.bytes());
        if let Err(ModelError::Mistake { line, .. }) = load(&bytes) {
            prop_assert!((1..=bytes.split(|&byte| byte == b'\n').count()).contains(&(line as usize)));
        }
    }
}
