// SPDX-License-Identifier: MIT OR GPL-2.0

//! Waits for a file descriptor.

use std::{
    io,
    os::fd::{AsFd, AsRawFd, RawFd},
};
use tokio::io::{unix::AsyncFd, Interest};

/// A file descriptor that becomes readable.
pub(crate) struct Source<T: AsFd>(AsyncFd<Owner<T>>);

impl<T: AsFd + 'static> Source<T> {
    #[allow(
        deprecated,
        reason = "it is unsound only for a borrowed descriptor, and its successor is unsafe"
    )]
    pub(crate) fn new(source: T) -> io::Result<Self> {
        AsyncFd::with_interest(Owner(source), Interest::READABLE).map(Self)
    }

    pub(crate) fn get(&self) -> &T {
        &self.0.get_ref().0
    }

    /// Waits until `take`, which must not block, finds something.
    pub(crate) async fn next<R>(&self, take: impl Fn(&T) -> Option<R>) -> io::Result<R> {
        loop {
            let mut ready = self.0.readable().await?;
            match take(&ready.get_inner().0) {
                Some(taken) => return Ok(taken),
                None => ready.clear_ready(),
            }
        }
    }
}

struct Owner<T>(T);

impl<T: AsFd> AsRawFd for Owner<T> {
    fn as_raw_fd(&self) -> RawFd {
        self.0.as_fd().as_raw_fd()
    }
}
