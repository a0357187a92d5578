//! The habits of programs that were written for other systems.

use super::{build, config, printed};
use crate::languages::events;

#[track_caller]
fn assert_prints(options: &str, source: &str, expected: &[&str]) {
    for compiler in ["clang", "cc"] {
        let image = build(&format!("{compiler} -w {options}"), source);
        assert_eq!(printed(&image, "")[..expected.len()], *expected, "built by {compiler}");
    }
}

#[test]
fn a_program_for_vxworks_653_reads_its_zero_times_back() {
    let source = r#"
        #include "copyright_wrs.h"
        #include "apex/apexLib.h"
        #include <stdio.h>
        static void rest(void) {}
        void main(void) {
            PROCESS_ATTRIBUTE_TYPE it = {"rest", rest, 4000, 2, 0, 0, SOFT};
            PROCESS_ID_TYPE id; PROCESS_STATUS_TYPE status; RETURN_CODE_TYPE code;
            CREATE_PROCESS(&it, &id, &code);
            GET_PROCESS_STATUS(id, &status, &code);
            printf("%d %lld %lld\n", code, status.ATTRIBUTES.PERIOD, status.ATTRIBUTES.TIME_CAPACITY);
        }"#;
    assert_prints("-O1", source, &["0 0 0"]);
}

#[test]
fn a_program_for_pok_has_its_headers_and_its_order_of_attributes() {
    let source = r#"
        #include <types.h>
        #include <libm.h>
        #include <libc/stdio.h>
        #include <core/thread.h>
        #include <arinc653/process.h>
        static void *job(void) {
            for (RETURN_CODE_TYPE code;; PERIODIC_WAIT(&code)) {
                SYSTEM_TIME_TYPE now;
                GET_TIME(&now, &code);
                printf("%u\n", (uint32_t)floor(now / 1e6));
            }
        }
        int main() {
            PROCESS_ATTRIBUTE_TYPE it = {40000000, 5000000, job, 4096, 9, SOFT, "job"};
            PROCESS_ID_TYPE id; RETURN_CODE_TYPE code;
            CREATE_PROCESS(&it, &id, &code);
            START(id, &code);
            SET_PARTITION_MODE(NORMAL, &code);
        }"#;
    assert_prints("-DWASM653_PERIOD_FIRST", source, &["20", "60", "100"]);
}

#[test]
fn a_program_may_begin_in_a_function_of_another_name() {
    let source = "void begin(void);\n#include <stdio.h>\n#include <apex/apexLib.h>\n\
                  void begin(void) { puts(\"begun\"); }";
    assert_eq!(printed(&build("cc -w -Dbegin=main", source), "")[0], "begun");
}

#[test]
fn a_backtrace_calls_main_by_its_name() {
    for main in ["int main(void)", "int main(int count, char **words)"] {
        let source =
            format!("static void fail(void) {{ __builtin_trap(); }}\n{main} {{ fail(); }}");
        for compiler in ["clang", "cc"] {
            let events = events(&config(&build(compiler, &source), ""), 1);
            let calls = events.iter().find_map(|event| match &event.kind {
                wasm653::EventKind::Health { backtrace, .. } => Some(backtrace),
                _ => None,
            });
            let names = Vec::from_iter(calls.unwrap().iter().map(|it| &*it.function));
            assert_eq!(names[..2], ["fail", "main"], "{compiler}: {main}");
        }
    }
}
