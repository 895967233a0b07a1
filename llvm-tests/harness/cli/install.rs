//! What an installation brings: help, the man page, completions, the package, and LLVM itself.

use super::{FAULTY, run, shell, with_files};
use crate::run::{BINARY, Outcome, in_repository};

/// The long options that the help of each command lists.
fn long_options() -> Vec<String> {
    let sandbox = with_files(&[]);
    let mut options = Vec::new();
    for command in ["", "suite", "merge"] {
        let help = run(&sandbox, &format!("{command} --help"))
            .expect_status(0)
            .stdout;
        assert!(help.contains("Examples:\n  bofa-llvm "), "{help}");
        let headings = help
            .lines()
            .filter(|line| line.starts_with("      --") || line.starts_with("  -"));
        let names = headings.filter_map(|line| line.split(' ').find(|word| word.starts_with("--")));
        options.extend(names.map(String::from));
    }
    assert!(options.contains(&"--faulty-flag".into()));
    options
}

#[test]
fn the_version_names_llvm() {
    let version = run(&with_files(&[]), "--version").expect_status(0).stdout;
    assert!(
        version.starts_with(concat!(
            "bofa-llvm ",
            env!("CARGO_PKG_VERSION"),
            " (LLVM 22."
        )),
        "{version}"
    );
}

#[test]
fn every_option_is_in_the_man_page_and_the_manual() {
    let page = shell(
        &with_files(&[]),
        "\"$0\" --generate man | MANWIDTH=200 man --warnings --local-file -",
    );
    assert_eq!(page.stderr, "");
    let manual = ["docs/usage.md", "docs/suite.md"]
        .map(|page| std::fs::read_to_string(in_repository(page)).unwrap())
        .concat();
    for option in long_options() {
        assert!(page.stdout.contains(&option), "the man page lacks {option}");
        assert!(manual.contains(&option), "the manual lacks {option}");
    }
}

#[test]
fn bash_completes_options_and_their_values() {
    let complete = "source <(\"$0\" --generate bash)
complete_words() {
    COMP_WORDS=(bofa-llvm \"$1\" \"$2\") COMP_CWORD=2
    $(complete -p bofa-llvm | grep -o '_bofa[^ ]*') bofa-llvm \"$2\" \"$1\"
    echo \"${COMPREPLY[*]}\"
}
complete_words --format sa
complete_words suite --faulty-m";
    assert_eq!(
        shell(&with_files(&[]), complete).stdout,
        "sarif\n--faulty-marker\n"
    );
}

#[test]
fn the_debian_package_names_its_needs_and_works_outside_the_checkout() {
    let sandbox = with_files(&[("a.c", FAULTY)]);
    let script = in_repository("scripts/build-deb");
    let package = sandbox
        .tool(script.to_str().unwrap(), &[BINARY, "out"])
        .stdout;
    let needs = sandbox
        .tool("dpkg-deb", &["--field", package.trim(), "Depends"])
        .stdout;
    assert!(
        ["libllvm22", "libz3", "clang-22"]
            .iter()
            .all(|name| needs.contains(name)),
        "{needs}"
    );

    sandbox.tool("dpkg-deb", &["--extract", package.trim(), "root"]);
    for file in [
        "man/man1/bofa-llvm.1.gz",
        "bash-completion/completions/bofa-llvm",
        "zsh/vendor-completions/_bofa-llvm",
        "fish/vendor_completions.d/bofa-llvm.fish",
    ] {
        assert!(
            sandbox
                .path("root/usr/share")
                .join(file)
                .metadata()
                .unwrap()
                .len()
                > 1000,
            "{file}"
        );
    }
    let page = shell(&sandbox, "root/usr/bin/bofa-llvm a.c --format html")
        .expect_status(1)
        .stdout;
    assert!(page.contains("text[4] = 0;"));
}

#[test]
fn a_build_without_llvm_names_the_packages() {
    let sandbox = with_files(&[]);
    let script = sandbox.path("build-script");
    let mut rustc = std::process::Command::new("rustc");
    Outcome::of(
        rustc
            .args(["--edition=2024", "build.rs", "-o"])
            .arg(&script),
    )
    .expect_status(0);
    let without_llvm = Outcome::of(
        sandbox
            .command(&script)
            .env_clear()
            .env("PATH", sandbox.path("")),
    );
    let error = without_llvm
        .stdout
        .lines()
        .find(|line| line.starts_with("cargo::error="));
    assert!(
        error
            .unwrap()
            .contains("apt-get install llvm-22-dev clang-22")
    );
}

#[test]
fn the_install_script_says_what_it_could_not_install() {
    let sandbox = with_files(&[
        ("bin/apt-get", "#!/bin/sh\nexit 100\n"),
        ("bin/sudo", "#!/bin/sh\nexit 1\n"),
    ]);
    sandbox.tool("chmod", &["+x", "bin/apt-get", "bin/sudo"]);
    let script = in_repository("scripts/install-packages");
    let install = |package| {
        shell(
            &sandbox,
            &format!("PATH=$PWD/bin:$PATH '{}' {package}", script.display()),
        )
    };
    assert_eq!(install("bash").expect_status(0).stderr, "");
    super::assert_refused(
        install("bash not-installed"),
        "apt-get install not-installed\n",
    );
}
