//! A partition for a653rs-linux. Nothing in this file knows of wasm653.

use a653rs::prelude::PartitionExt;
use a653rs_linux::partition::{ApexLinuxPartition, ApexLogger};

fn main() {
    ApexLogger::install_panic_hook();
    ApexLogger::install_logger(log::LevelFilter::Info).unwrap();
    log::info!("{} starts", ApexLinuxPartition::get_partition_name());
    beacon::Partition.run()
}

#[a653rs::partition(a653rs_linux::partition::ApexLinuxPartition)]
mod beacon {
    #[sampling_out(name = "sampling_out", msg_size = "16B")]
    struct Flash;

    #[sampling_in(name = "sampling_in", msg_size = "16B", refresh_period = "1s")]
    struct Echo;

    #[start(cold)]
    fn cold_start(mut context: start::Context) {
        context.create_flash().unwrap();
        context.create_echo().unwrap();
        context.create_background().unwrap().start().unwrap();
        context.create_flasher().unwrap().start().unwrap();
    }

    #[start(warm)]
    fn warm_start(context: start::Context) {
        cold_start(context);
    }

    #[aperiodic(
        time_capacity = "Infinite",
        stack_size = "16KB",
        base_priority = 1,
        deadline = "Soft"
    )]
    fn background(_: background::Context) {
        loop {
            std::hint::spin_loop();
        }
    }

    #[periodic(
        period = "0ms",
        time_capacity = "Infinite",
        stack_size = "16KB",
        base_priority = 1,
        deadline = "Soft"
    )]
    fn flasher(context: flasher::Context) {
        let mut room = [0; 16];
        for count in 1.. {
            context.flash.unwrap().send(&[count]).unwrap();
            let (_, echo) = context.echo.unwrap().receive(&mut room).unwrap();
            let time = context.get_time().unwrap_duration();
            log::info!("flash {} at {} ms", echo[0], time.as_millis());
            assert!(count < 3, "the lamp is out");
            context.periodic_wait().unwrap();
        }
    }
}
