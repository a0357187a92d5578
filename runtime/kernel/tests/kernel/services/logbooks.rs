//! Logbooks and memory blocks.

services! { rig;
    create_logbook {
        script! { rig;
            .anew(stores);
            main: create_logbook("other", 4, 3, 2) => InvalidConfig because "[[partition.logbook]]";
            main: create_logbook(LONG_NAME, 4, 3, 2) => InvalidConfig;
            main: create_logbook("log", 5, 3, 2) => InvalidConfig because "max_message_size";
            main: create_logbook("log", 4, -3, 2) => InvalidConfig because "max_logged_messages";
            main: create_logbook("log", 4, 3, 1) => InvalidConfig because "max_in_progress";
            main: create_logbook("LOG", 4, 3, 2) => NoError(LogbookId(1));
            main: create_logbook("log", 4, 3, 2) => NoAction;
            .normal(&[P]);
            p: create_logbook("tiny", 4, 3, 1) => InvalidMode;
        }
    }
    write_logbook {
        rig.stocked();
        bad_ids!(rig, write_logbook(_, "a"));
        script! { rig;
            p: write_logbook(1, "") => InvalidParam;
            p: write_logbook(1, "12345") => InvalidParam;
            p: write_logbook(1, NEGATIVE) => InvalidParam;
            p: write_logbook(1, "a") => NoError;
            .enter_handler();
            handler: write_logbook(1, "b") => NoError;
            handler: write_logbook(1, "c") => NotAvailable;
            .at(100);
            handler: write_logbook(1, "c") => NoError;
        }
    }
    overwrite_logbook {
        rig.stocked();
        bad_ids!(rig, overwrite_logbook(_, "a"));
        script! { rig;
            p: overwrite_logbook(2, "a") => InvalidConfig;
            p: overwrite_logbook(1, "12345") => InvalidParam;
            p: overwrite_logbook(1, "a") => NoError;
            p: overwrite_logbook(1, "b") => NoError;
            p: overwrite_logbook(1, "c") => NoError;
            p: read_logbook(1, 0) => NoError got "c";
            p: read_logbook(1, 1) => NoError got "a";
        }
    }
    read_logbook {
        rig.stocked();
        bad_ids!(rig, read_logbook(_, 0));
        script! { rig;
            p: read_logbook(1, 3) => InvalidParam;
            p: read_logbook(1, -1) => InvalidParam;
            p: read_logbook(1, 0) => NoAction(WriteStatus::Aborted);
            p: write_logbook(1, "a") => NoError;
            p: write_logbook(1, "b") => NoError;
            .at(39);
            p: read_logbook(1, 0) => NoError(WriteStatus::InProgress) got "b";
            .at(100);
            p: write_logbook(1, "c") => NoError;
            p: write_logbook(1, "d") => NoError;
            p: read_logbook(1, 1) => NoError(WriteStatus::InProgress) got "c";
            p: read_logbook(1, 2) => NoError(WriteStatus::Complete) got "b";
            .at(200);
            p: read_logbook(1, 0) => NoError(WriteStatus::Complete) got "d";
            p: get_logbook_status(1) => NoError(LogbookStatus { nb_logged_messages: 3, .. });
        }
    }
    clear_logbook {
        rig.stocked();
        bad_ids!(rig, clear_logbook(_));
        script! { rig;
            p: write_logbook(1, "a") => NoError;
            .at(100);
            p: write_logbook(1, "b") => NoError;
            p: clear_logbook(1) => NoError;
            .at(200);
            p: read_logbook(1, 0) => NoAction;
        }
    }
    get_logbook_id {
        script! { rig;
            .anew(stores);
            main: get_logbook_id("log") => InvalidConfig;
            .stocked();
            p: get_logbook_id("TINY") => NoError(LogbookId(2));
            p: get_logbook_id("other") => InvalidConfig;
        }
    }
    get_memory_block_status {
        let block = |text, access| config::MemoryBlock { name: name(text), size: 10, access, contents: [].into() };
        let memory_blocks = vec![
            block("own", vec![(A, ReadWrite)]),
            block("table", vec![(A, Read), (B, ReadWrite)]),
            block("other", vec![(B, ReadWrite)]),
        ];
        let storage = config::Storage { memory_blocks, ..Default::default() };
        rig.kernel.grant_memory_blocks(A, storage.grants(A, Some(0x2_0000)));
        script! { rig;
            main: get_memory_block_status("other") => InvalidConfig;
            main: get_memory_block_status(LONG_NAME) => InvalidConfig;
            main: get_memory_block_status("TABLE") =>
                NoError(MemoryBlockStatus { addr: 0x2_0000, mode: Read, size: 10 });
            main: get_memory_block_status("own") =>
                NoError(MemoryBlockStatus { addr: 0x3_0000, mode: ReadWrite, size: 10 });
        }
    }
    get_logbook_status {
        rig.stocked();
        bad_ids!(rig, get_logbook_status(_));
        script! { rig;
            p: write_logbook(1, "a") => NoError;
            p: get_logbook_status(1) => NoError(LogbookStatus {
                max_message_size: 4,
                max_nb_logged_messages: 3,
                max_nb_in_progress_messages: 2,
                nb_logged_messages: 0,
                nb_in_progress_messages: 1,
                nb_aborted_messages: 0,
            });
        }
    }
}
