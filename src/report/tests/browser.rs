//! The HTML report, in headless Chromium.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::json;

use super::*;
use crate::finding::{Channel, Replay};

/// Opens the report, runs the body of a JavaScript function in it, and returns its result.
fn in_browser(project: &Project, report: &Report, show: impl Into<ShowLevel>, body: &str) -> Value {
    let probe = format!(
        r#"<script>
        const all = (selector) => [...document.querySelectorAll(selector)];
        const texts = (selector) => all(selector).map((node) => node.textContent);
        const enter = (id, value) => {{
          byId(id).value = value;
          byId(id).dispatchEvent(new Event("input", {{ bubbles: true }}));
        }};
        let result;
        try {{ result = (() => {{ {body} }})(); }} catch (error) {{ result = error.stack; }}
        document.documentElement.textContent = "RESULT " + encodeURIComponent(JSON.stringify(result)) + " ";
        window.onresize = null;
        </script>"#
    );
    let page = project.write("report.html", render(report, Format::Html, show) + &probe);
    let mut chromium = Command::new("chromium");
    // Chromium refuses to start its sandbox as root.
    if page.metadata().unwrap().uid() == 0 {
        chromium.arg("--no-sandbox");
    }
    let output = chromium
        .args([
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
        ])
        .args([
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ])
        .args(["--window-size=1280,800", "--dump-dom"])
        .arg(format!(
            "--user-data-dir={}",
            project.path("profile").display()
        ))
        .arg(page)
        .output()
        .expect("chromium is installed");
    let dom = String::from_utf8_lossy(&output.stdout);
    let result = dom
        .split("RESULT ")
        .nth(1)
        .and_then(|rest| rest.split(' ').next());
    let result = result.unwrap_or_else(|| panic!("the page gave no result: {output:?}"));
    serde_json::from_slice(&percent_encoding::percent_decode_str(result).collect::<Vec<_>>())
        .unwrap()
}

#[test]
fn the_page_draws_filters_and_follows_findings() {
    let project = Project::with(&[("demo.c", DEMO)]);
    let report = project.report(vec![
        concatenation("demo.c"),
        store(Verdict::Unproven, place("demo.c", 5, 5)),
        store(Verdict::Safe, place("demo.c", 9, 10)),
        store(Verdict::Possible, None),
    ]);
    let body = r#"
        const seen = {
          bytes: texts(".byte").join(""), pointers: texts(".pointer"),
          outside: texts(".after.touched .offset"),
          lines: all(".line.judged").map((line) => line.firstChild.textContent + line.title),
        };
        all('#steps button')[1].click();
        seen.step = texts(".current .number");
        enter("verdict", "unproven");
        seen.byVerdict = texts(".finding .badge");
        enter("verdict", "");
        enter("search", "STRCAT demo");
        seen.bySearch = texts(".finding .badge");
        enter("search", "");
        all(".finding.possible")[0].click();
        seen.unplaced = texts('#file-name');
        all("[data-tab=files]")[0].click();
        all(".row.file")[1].click();
        seen.shares = all(".row .split").map((row) => row.innerText.replace("\n", ": "));
        return seen;"#;
    let expected = json!({
        "bytes": r"•••\0••••••\0••\0?!!", "pointers": ["↑\ny", "↑\nz"], "outside": ["15", "16"],
        "lines": ["4definite", "5unproven", "9safe"],
        "step": ["10"],
        "byVerdict": ["unproven"],
        "bySearch": ["definite overflow"],
        "unplaced": ["No debug information: compile with -g"],
        "shares": [
            "no debug information: 0% of 1 proved, 1 open", "demo.c: 33% of 3 proved, 2 open",
            "append: 0% of 1 proved", "main: 50% of 2 proved",
        ],
    });
    assert_eq!(
        in_browser(&project, &report, Show::Unproven, body),
        expected
    );
}

#[test]
fn the_page_tells_the_story_of_a_witness() {
    let project = Project::with(&[("demo.c", DEMO)]);
    let finding = witnesses::witnessed(Replay::Unnoticed("why"), &[(Channel::Stdin, b"<img>`")]);
    let body = r#"return [texts(".story > *"), texts('#steps button')[2], texts(".byte").length];"#;
    let story = [
        "a run from main faults here on this input:",
        r#"stdin = "<img>`""#,
        "AddressSanitizer may not stop here: why",
        "to replay it, build bofa-replay with -fsanitize=address -g, and run:",
        "printf '<img>`' | env -i ./bofa-replay",
    ];
    assert_eq!(
        in_browser(&project, &project.report(vec![finding]), Show::All, body),
        json!([story, "this branch is takendemo.c:8", 17])
    );
}

#[test]
fn markup_in_sources_names_and_paths_stays_text() {
    let project = Project::with(&[]);
    let report = hostile(&project).finish(None);
    let body = r#"
        const tabs = all('#tabs button').map((tab) => {
          tab.click();
          const text = all("aside, main").map((part) => part.textContent).join();
          return [texts('#list')[0].includes("img src=x"), /[\x07\x1b\x9b\u202e]/.test(text), all("img").length];
        });
        return [tabs, texts(".current")[0].includes("/script>"), all("script").length];"#;
    let tab = json!([true, false, 0]);
    assert_eq!(
        in_browser(&project, &report, Show::All, body),
        json!([[tab, tab, tab], true, 3])
    );
}

#[test]
fn a_huge_report_makes_elements_only_for_what_is_on_the_screen() {
    const LINES: u32 = 270_000;
    let source: String = (1..=LINES).map(|n| format!("a[{n}] = 0;\n")).collect();
    let project = Project::with(&[("big.c", &source)]);
    let check = |n: u32| Finding {
        function: format!("function{}", n / 20),
        ..store(
            [Verdict::Unproven, Verdict::Safe][n as usize % 2],
            place("big.c", LINES - 4 * n, 1),
        )
    };
    let report = project.report((0..60_000).map(check).collect());
    let body = r#"
        const sizes = [all("*").length];
        enter("search", "big.c:270000");
        all(".finding")[0].click();
        const [line, view] = [all(".current")[0], byId("source")].map((it) => it.getBoundingClientRect());
        const found = [texts(".current span")[1], view.top <= line.top && line.bottom <= view.bottom + 1];
        enter("search", "");
        all(".more")[0].click();
        found.push(all(".finding").length);
        all("[data-tab=files]")[0].click();
        sizes.push(all("*").length);
        return [...found, sizes.every((size) => size < 2000)];"#;
    let expected = json!(["a[270000] = 0;", true, 200, true]);
    assert_eq!(
        in_browser(&project, &report, Show::Unproven, body),
        expected
    );
}

#[test]
fn the_page_leads_from_an_obligation_to_what_rests_on_it_and_back() {
    let project = Project::with(&[]);
    let report = bounds::list(&project).finish(None);
    let body = r#"
        const seen = { list: texts(".finding .split .faint") };
        all(".finding.obligation")[0].click();
        seen.dependents = texts(".dependent code");
        all(".dependent")[1].click();
        seen.line = texts(".current .number");
        all(".current")[0].click();
        seen.needs = texts(".need .faint");
        all(".need")[0].click();
        seen.back = texts('#detail h2');
        return seen;"#;
    let expected = json!({
        "list": [
            "#1", "write · named buffer · from input · #2", "write · #3", "#4",
            "for 2 checks · #5", "for 1 check · #6", "conditional", "conditional", "in bounds",
        ],
        "dependents": ["node->key = 1;", "node->next->key = 2;"],
        "line": ["4"],
        "needs": ["list.c:1", "list.c:2"],
        "back": ["next must point to a whole struct node here"],
    });
    assert_eq!(
        in_browser(&project, &report, Show::Unproven, body),
        expected
    );
}

#[test]
fn the_page_folds_one_cause_says_it_once_and_sorts_its_files() {
    let project = Project::with(&[("demo.c", DEMO), ("a.c", "x;"), ("z.c", "x;")]);
    let mut elsewhere = concatenation("demo.c");
    elsewhere.place = place("demo.c", 5, 5);
    elsewhere.buffer.as_mut().unwrap().size.max = None;
    let mut findings = vec![concatenation("demo.c"), elsewhere];
    findings.push(store(Verdict::Unproven, place("z.c", 1, 1)));
    findings.extend((1..4).map(|column| store(Verdict::Safe, place("a.c", 1, column))));
    findings.push(store(Verdict::Safe, place("demo.c", 9, 10)));
    let body = r#"
        const seen = { rows: all(".finding").length, said: byId("detail").textContent.split("strcat writes").length - 1 };
        seen.remark = texts(".current .remark");
        all(".other")[0].click();
        seen.other = [texts(".current .number"), all("figure").length];
        all("[data-tab=files]")[0].click();
        seen.orders = ["name", "open", "share"].map((order) => (enter("order", order), texts(".file code")));
        return seen;"#;
    let expected = json!({
        "rows": 1, "said": 2, "remark": ["needs 17 bytes, has 15"], "other": [["5"], 0],
        "orders": [["a.c", "demo.c", "z.c"], ["demo.c", "z.c", "a.c"], ["z.c", "demo.c", "a.c"]],
    });
    let report = project.report(findings);
    assert_eq!(
        in_browser(&project, &report, Show::Possible, body),
        expected
    );
}
