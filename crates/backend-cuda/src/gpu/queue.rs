//! A stream, and device arrays that are kept between solves. All of the crate's `unsafe` is here.
//!
//! Everything goes through the solver's own stream, since a copy on the default stream would wait
//! for every other solver. The device's context must be current on the calling thread.
#![allow(unsafe_code)]

use std::sync::Arc;

use bluegibbs_kernels_ptx::{BLOCK, BathPoint, DeviceAddress, Kernel, Step, Window};
use cust::launch;
use cust::memory::{AsyncCopyDestination, DeviceBuffer, DeviceCopy};
use cust::stream::{Stream, StreamFlags};

use super::{Gpu, failed};
use crate::Error;

/// A type of the launch ABI, marked as fit for the device.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Abi<T>(pub(super) T);

// SAFETY: it holds only integers.
unsafe impl DeviceCopy for Abi<Window> {}
// SAFETY: it holds only integers.
unsafe impl DeviceCopy for Abi<Step> {}
// SAFETY: it holds only integers.
unsafe impl DeviceCopy for Abi<BathPoint> {}

/// An ordered queue of work for a device.
pub(super) struct Queue {
    // Fields drop in order, and the stream must go before its context.
    stream: Stream,
    gpu: Arc<Gpu>,
}

impl Queue {
    pub(super) fn new(gpu: Arc<Gpu>) -> Result<Self, Error> {
        gpu.bind()?;
        let stream =
            Stream::new(StreamFlags::DEFAULT, None).map_err(failed("creating a stream"))?;
        Ok(Self { stream, gpu })
    }

    /// Makes the device's context current on this thread.
    pub(super) fn bind(&self) -> Result<(), Error> {
        self.gpu.bind()
    }

    /// Returns when all work is done.
    pub(super) fn wait(&self) -> Result<(), Error> {
        self.stream.synchronize().map_err(failed("running the kernels"))
    }

    /// Queues a kernel. Its parameters must point to [`Array`]s of the sizes that the ABI states.
    pub(super) fn launch(&self, kernel: Kernel, window: &Window, step: &Step) -> Result<(), Error> {
        let failed = failed("launching a kernel");
        let function = self.gpu.module.get_function(kernel.name()).map_err(&failed)?;
        let grid = kernel.grid(window.columns.size, window.rows.size);
        let (window, step, stream) = (Abi(*window), Abi(*step), &self.stream);
        // SAFETY: every kernel takes these two parameters, which the driver copies before it
        // returns. They hold no host address, so the kernel cannot touch the host's memory.
        unsafe { launch!(function<<<grid, BLOCK, 0, stream>>>(window, step)) }.map_err(failed)
    }
}

/// Device memory that grows to the largest length asked of it.
pub(super) struct Array<T: DeviceCopy>(DeviceBuffer<T>);

impl<T: DeviceCopy> Default for Array<T> {
    fn default() -> Self {
        // SAFETY: `cust` itself represents an empty buffer by a null pointer.
        Self(unsafe { DeviceBuffer::from_raw_parts(cust::memory::DevicePointer::null(), 0) })
    }
}

impl<T: DeviceCopy> Array<T> {
    /// Makes room for `len` entries. Growing loses the contents.
    pub(super) fn reserve(&mut self, queue: &Queue, len: usize) -> Result<DeviceAddress, Error> {
        if self.0.len() < len {
            // Queued kernels may use the old memory, and it goes first to keep the peak low.
            queue.wait()?;
            *self = Self::default();
            // SAFETY: the host reads it only as integers, for which any bytes will do.
            let buffer = unsafe { DeviceBuffer::uninitialized(len) };
            self.0 = buffer.map_err(failed("allocating a tile's arrays"))?;
        }
        Ok(self.0.as_device_ptr().as_raw())
    }

    /// Copies `values` to the start of the array. No values have the address 0.
    pub(super) fn upload(&mut self, queue: &Queue, values: &[T]) -> Result<DeviceAddress, Error> {
        if values.is_empty() {
            return Ok(0);
        }
        let address = self.reserve(queue, values.len())?;
        // SAFETY: `values` stays borrowed until the stream is idle.
        unsafe { self.0.index(..values.len()).async_copy_from(values, &queue.stream) }
            .map_err(failed("copying to the device"))?;
        queue.wait().map(|()| address)
    }

    /// Fills `values` from the start of the array, once all queued work is done.
    pub(super) fn download(&self, queue: &Queue, values: &mut [T]) -> Result<(), Error> {
        if values.is_empty() {
            return Ok(());
        }
        // SAFETY: `values` stays borrowed until the stream is idle.
        unsafe { self.0.index(..values.len()).async_copy_to(values, &queue.stream) }
            .map_err(failed("copying from the device"))?;
        queue.wait()
    }
}

impl Array<u32> {
    /// The first entry, once all queued work is done.
    pub(super) fn first(&self, queue: &Queue) -> Result<u32, Error> {
        let mut value = [0];
        self.download(queue, &mut value).map(|()| value[0])
    }
}

impl Array<u64> {
    /// Makes the first `len` entries zero.
    pub(super) fn zero(&mut self, queue: &Queue, len: usize) -> Result<DeviceAddress, Error> {
        let address = self.reserve(queue, len)?;
        // SAFETY: everything else that touches the array is ordered on the same stream.
        unsafe { self.0.index(..len).set_zero_async(&queue.stream) }
            .map_err(failed("clearing the digests"))?;
        Ok(address)
    }
}
