// SPDX-License-Identifier: MIT OR GPL-2.0

//! Serves a virtio device to QEMU over vhost-user.

use anyhow::{anyhow, Result};
use std::{
    io::{self, Read, Write},
    path::Path,
    sync::Arc,
    thread,
};
use vhost::vhost_user::{Listener, VhostUserProtocolFeatures, VhostUserVirtioFeatures};
use vhost_user_backend::{VhostUserBackend, VhostUserDaemon, VringRwLock, VringT};
use virtio_queue::{DescriptorChain, QueueT};
use vm_memory::{GuestAddressSpace, GuestMemoryAtomic, GuestMemoryLoadGuard, GuestMemoryMmap};
use vmm_sys_util::{
    epoll::EventSet,
    event::{new_event_consumer_and_notifier, EventConsumer, EventFlag, EventNotifier},
};

const VERSION_1: u64 = 1 << 32;

type Memory = GuestMemoryAtomic<GuestMemoryMmap>;

/// What differs between virtio devices.
pub(crate) trait Device: Send + Sync + 'static {
    const QUEUES: usize;
    const FEATURES: u64;

    /// The configuration space.
    fn config(&self) -> Vec<u8>;

    /// Takes a write to the configuration space.
    fn configure(&self, _offset: usize, _bytes: &[u8]) {}

    /// Takes a request, and answers it now or later.
    fn receive(&self, queue: usize, request: Request) -> io::Result<()>;
}

/// A buffer that the guest has queued.
pub(crate) struct Request {
    /// What the guest wrote.
    pub bytes: Vec<u8>,
    /// How many bytes it has room for in the answer.
    pub room: usize,
    chain: DescriptorChain<GuestMemoryLoadGuard<GuestMemoryMmap>>,
    queue: VringRwLock,
}

impl Request {
    pub(crate) fn answer(self, bytes: &[u8]) -> io::Result<()> {
        let writer = self.chain.clone().writer(self.chain.memory());
        writer.map_err(io::Error::other)?.write_all(bytes)?;
        let used = self
            .queue
            .add_used(self.chain.head_index(), bytes.len() as u32);
        used.map_err(io::Error::other)?;
        self.queue.signal_used_queue()
    }
}

/// Listens on `socket`, and serves one connection on a thread of its own.
pub(crate) fn serve(device: impl Device, socket: &Path) -> Result<()> {
    let mut listener = Listener::new(socket, true)?;
    let memory = Memory::new(GuestMemoryMmap::new());
    let backend = Arc::new(Backend {
        device,
        memory: memory.clone(),
    });
    let daemon = VhostUserDaemon::new("virtual-panel".into(), backend, memory);
    let mut daemon = daemon.map_err(|error| anyhow!("cannot serve the virtual panel: {error}"))?;
    // It ends with an error when QEMU does, and a test notices any earlier end as a hung guest.
    thread::spawn(move || daemon.start(&mut listener).and_then(|()| daemon.wait()));
    Ok(())
}

struct Backend<D> {
    device: D,
    /// Shared with the daemon, which keeps it up to date.
    memory: Memory,
}

impl<D: Device> VhostUserBackend for Backend<D> {
    type Bitmap = ();
    type Vring = VringRwLock;

    fn num_queues(&self) -> usize {
        D::QUEUES
    }

    fn max_queue_size(&self) -> usize {
        1024
    }

    fn features(&self) -> u64 {
        D::FEATURES | VERSION_1 | VhostUserVirtioFeatures::PROTOCOL_FEATURES.bits()
    }

    fn protocol_features(&self) -> VhostUserProtocolFeatures {
        let mut features = VhostUserProtocolFeatures::MQ;
        features.set(
            VhostUserProtocolFeatures::CONFIG,
            !self.device.config().is_empty(),
        );
        features
    }

    fn get_config(&self, offset: u32, size: u32) -> Vec<u8> {
        let config = self.device.config().into_iter();
        config.skip(offset as usize).take(size as usize).collect()
    }

    fn set_config(&self, offset: u32, bytes: &[u8]) -> io::Result<()> {
        self.device.configure(offset as usize, bytes);
        Ok(())
    }

    fn set_event_idx(&self, _enabled: bool) {}

    fn update_memory(&self, _memory: Memory) -> io::Result<()> {
        Ok(())
    }

    fn exit_event(&self, _thread: usize) -> Option<(EventConsumer, EventNotifier)> {
        new_event_consumer_and_notifier(EventFlag::NONBLOCK).ok()
    }

    fn handle_event(
        &self,
        index: u16,
        _: EventSet,
        queues: &[VringRwLock],
        _: usize,
    ) -> io::Result<()> {
        let queue = queues
            .get(usize::from(index))
            .ok_or(io::ErrorKind::NotFound)?;
        let next = || {
            queue
                .get_mut()
                .get_queue_mut()
                .pop_descriptor_chain(self.memory.memory())
        };
        while let Some(chain) = next() {
            let mut bytes = Vec::new();
            let reader = chain.clone().reader(chain.memory());
            reader.map_err(io::Error::other)?.read_to_end(&mut bytes)?;
            let room = chain
                .clone()
                .writable()
                .map(|part| part.len() as usize)
                .sum();
            let request = Request {
                bytes,
                room,
                chain,
                queue: queue.clone(),
            };
            self.device.receive(index.into(), request)?;
        }
        Ok(())
    }
}
