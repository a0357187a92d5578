//! A partition written with a653rs's macro. Only its hypervisor type belongs to wasm653.

use a653rs::prelude::PartitionExt;

fn main() {
    echo::Partition.run()
}

#[a653rs::partition(wasm653_sdk::Wasm653)]
mod echo {
    #[queuing_in(name = "requests", msg_count = 4, msg_size = "32B", discipline = "FIFO")]
    struct Requests;

    #[sampling_out(name = "reply", msg_size = "32B")]
    struct Reply;

    #[start(cold)]
    fn cold_start(mut context: start::Context) {
        context.create_requests().unwrap();
        context.create_reply().unwrap();
        context.create_server().unwrap().start().unwrap();
    }

    #[start(warm)]
    fn warm_start(context: start::Context) {
        cold_start(context);
    }

    #[aperiodic(
        time_capacity = "Infinite",
        stack_size = "8KB",
        base_priority = 1,
        deadline = "Soft"
    )]
    fn server(context: server::Context) {
        let mut buffer = [0; 32];
        loop {
            let requests = context.requests.unwrap();
            let (request, _) = requests.receive(&mut buffer, SystemTime::Infinite).unwrap();
            context.reply.unwrap().send(&request.to_ascii_uppercase()).unwrap();
        }
    }
}
