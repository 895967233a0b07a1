//! Real build systems, from configuring a project to a finding on the right line.

use crate::run::Sandbox;

/// A library with a fault, and two programs, of which one reaches it. `LENGTH` comes from the build.
fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "my project/include/name.h",
        "void set_name(const char *text);\n",
    );
    sandbox.write(
        "my project/name.c",
        "#include <string.h>\n#include \"name.h\"\nchar name[LENGTH];\nvoid set_name(const char *text) {\n    strcpy(name, text);\n}\n",
    );
    for (file, text) in [("short.c", "abc"), ("long.c", "abcdefgh")] {
        let source = format!(
            "#include \"name.h\"\nint main(void) {{\n    set_name(\"{text}\");\n    return 0;\n}}\n"
        );
        sandbox.write(format!("my project/{file}"), source);
    }
    sandbox
}

#[track_caller]
fn expect_the_finding(sandbox: &Sandbox, database: &str) {
    let report = sandbox
        .run(&["-p", database, "--format", "json"])
        .expect_status(1)
        .json();
    let [finding] = &report["findings"].as_array().unwrap()[..] else {
        panic!("one finding is expected: {report:#}");
    };
    assert_eq!(finding["verdict"], "definite");
    assert_eq!(finding["location"]["file"], "my project/name.c");
    assert_eq!(finding["location"]["line"], 5);
    assert_eq!(finding["buffer"]["size"]["max"], 8);
}

#[test]
fn cmake_with_gcc() {
    let sandbox = project();
    sandbox.write(
        "my project/CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.16)
         project(names C)
         add_compile_options(-Wall -Werror -Wlogical-op -fno-tree-pre)
         add_library(name name.c)
         target_include_directories(name PUBLIC include)
         target_compile_definitions(name PRIVATE LENGTH=8 _FORTIFY_SOURCE=2)
         foreach(program short long)
           add_executable(${program} ${program}.c)
           target_link_libraries(${program} name)
         endforeach()",
    );
    let options = [
        "-DCMAKE_C_COMPILER=gcc",
        "-DCMAKE_BUILD_TYPE=Release",
        "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
    ];
    sandbox.tool(
        "cmake",
        &[&["-S", "my project", "-B", "build"], &options[..]].concat(),
    );
    expect_the_finding(&sandbox, "build");
}

#[test]
fn cmake_with_a_dollar_in_a_macro() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", "_Static_assert(sizeof PRICE == 4, \"\");");
    sandbox.write(
        "CMakeLists.txt",
        r#"cmake_minimum_required(VERSION 3.16)
           project(price C)
           add_library(price a.c)
           target_compile_definitions(price PRIVATE "PRICE=\"a$b\"")"#,
    );
    sandbox.tool(
        "cmake",
        &["-B", "build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"],
    );
    sandbox.run(&["-p", "build"]).expect_status(0);
}

#[test]
fn meson() {
    let sandbox = project();
    sandbox.write(
        "my project/meson.build",
        "project('names', 'c', default_options: ['werror=true', 'b_lto=true', 'buildtype=release'])
         headers = include_directories('include')
         name = both_libraries('name', 'name.c', include_directories: headers, c_args: '-DLENGTH=8')
         foreach program : ['short', 'long']
           executable(program, program + '.c', include_directories: headers, link_with: name)
         endforeach\n",
    );
    sandbox.tool("meson", &["setup", "build", "my project"]);
    expect_the_finding(&sandbox, "build");
}

#[test]
fn make_under_bear() {
    let sandbox = project();
    sandbox.write(
        "my project/Makefile",
        "CFLAGS = -O2 -MMD -Iinclude -DLENGTH=8\nall: short long\nshort: short.o name.o\nlong: long.c name.o\n",
    );
    sandbox.tool("bear", &["--", "make", "-C", "my project", "CC=gcc"]);
    expect_the_finding(&sandbox, ".");
}
