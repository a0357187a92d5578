//! Partition management, the health monitor's services and module schedules.

services! { r;
    get_partition_status {
        script! { r;
            main: get_partition_status() => NoError(PartitionStatus {
                period: SystemTime(100), duration: SystemTime(40), identifier: 11, lock_level: 1,
                operating_mode: ColdStart, start_condition: NormalStart, num_assigned_cores: 1,
            });
            .at(50);
            .normal(&[P]);
            p: get_partition_status() => NoError(
                PartitionStatus { identifier: 12, lock_level: 0, operating_mode: Normal, .. }
            );
        }
    }
    set_partition_mode {
        script! { r;
            main: set_partition_mode(unknown::<OperatingMode>()) => InvalidParam;
            main: set_partition_mode(WarmStart) => InvalidMode;
            .start(&[P]);
            main: set_partition_mode(Normal) => NoError;
            p: set_partition_mode(Normal) => NoAction;
            p: set_partition_mode(WarmStart) => NoError;
            .at(100);
            main: get_partition_status() => NoError(
                PartitionStatus { operating_mode: WarmStart, start_condition: PartitionRestart, lock_level: 1, .. }
            );
            main: set_partition_mode(WarmStart) => NoError;
            .at(200);
            main: set_partition_mode(ColdStart) => NoError;
            .modes([ColdStart, ColdStart]);
            .at(300);
            main: set_partition_mode(Idle) => NoError;
            .at(400);
            .runs("nobody");
            .modes([Idle, ColdStart]);
        }
    }
    report_application_message {
        script! { r;
            main: report_application_message(NEGATIVE) => InvalidParam;
            main: report_application_message(&*"x".repeat(129)) => InvalidParam;
            main: report_application_message(&*"x".repeat(128)) => NoError;
            main: report_application_message("") => NoError;
            main: report_application_message("hello") => NoError;
            .health(&[]);
        }
        assert_eq!(r.records.last().unwrap().what, Happening::Output { text: b"hello".to_vec() });
    }
    create_error_handler {
        script! { r;
            main: create_error_handler(ENTRY, u32::MAX) => InvalidConfig;
            main: create_error_handler(ENTRY, 127u32 << 16) => InvalidConfig because "`memory`";
            main: create_error_handler(NO_ENTRY, 0u32) => InvalidParam;
            main: create_error_handler(ENTRY, 0u32) => NoError;
            main: create_error_handler(ENTRY, 0u32) => NoAction;
            .at(50);
            .normal(&[P]);
            p: create_error_handler(ENTRY, 0u32) => InvalidMode;
        }
    }
    get_error_status {
        script! { r;
            main: get_error_status() => InvalidConfig;
            .busy();
            p: get_error_status() => InvalidConfig;
            .trap(MemoryViolation);
            handler: get_error_status() => NoError(
                ErrorStatus { failed_address: 0x1234, failed_process_id: ProcessId(1), error_code: MemoryViolation }
            ) got "trap";
            handler: get_error_status() => NoAction;
        }
    }
    raise_application_error {
        script! { r;
            .busy();
            p: raise_application_error(ApplicationError, NEGATIVE) => InvalidParam;
            p: raise_application_error(ApplicationError, &*"x".repeat(129)) => InvalidParam;
            p: raise_application_error(NumericError, "") => InvalidParam;
            p: raise_application_error(unknown::<ErrorCode>(), "") => InvalidParam;
            p: raise_application_error(ApplicationError, "ice") => NoError;
            .is("p", Ready);
            handler: get_error_status() => NoError(
                ErrorStatus { failed_process_id: ProcessId(1), error_code: ApplicationError, .. }
            ) got "ice";
            handler: stop_self() => NoError;
            .runs("p");
        }
    }
    configure_error_handler {
        use ConcurrencyControl::*;
        script! { r;
            main: configure_error_handler(ProcessesPause, 0) => InvalidConfig;
            .furnish(Fifo);
            main: configure_error_handler(ProcessesPause, 1) => InvalidConfig;
            main: configure_error_handler(unknown::<ConcurrencyControl>(), 0) => InvalidParam;
            main: configure_error_handler(ProcessesScheduled, 0) => NoError;
            .normal(&[P]);
            p: configure_error_handler(ProcessesPause, 0) => InvalidMode;
        }
    }
    set_module_schedule {
        script! { r;
            main: set_module_schedule(4) => InvalidParam;
            main: set_module_schedule(3) => NoError;
            main: set_module_schedule(2) => NoError;
            main: set_module_schedule(1) => NoAction;
            .at(50);
            main: set_module_schedule(3) => InvalidConfig because "may_set_schedule";
            main: get_module_schedule_status() => NoError(ScheduleStatus { next_schedule: ScheduleId(2), .. });
        }
    }
    get_module_schedule_status {
        script! { r;
            main: get_module_schedule_status() => NoError(ScheduleStatus {
                time_of_last_schedule_switch: SystemTime(0), current_schedule: ScheduleId(1), next_schedule: ScheduleId(1),
            });
            main: set_module_schedule(2) => NoError;
            .at(170);
            main: get_module_schedule_status() => NoError(ScheduleStatus {
                time_of_last_schedule_switch: SystemTime(100), current_schedule: ScheduleId(2), next_schedule: ScheduleId(2),
            });
        }
    }
    get_module_schedule_id {
        script! { r;
            main: get_module_schedule_id("SCHEDULE2") => NoError(ScheduleId(2));
            main: get_module_schedule_id("schedule") => InvalidConfig;
        }
    }
}
