//! The test driver refuses what a real one would, so passing on it means something.
#![allow(unsafe_code)]

use bluegibbs_kernels_ptx::{PTX, Step, Window};
use cust::error::CudaError;
use cust::memory::{AsyncCopyDestination, memcpy_htod};
use cust::prelude::*;
use test_driver::Machine;

fn context() -> Context {
    cust::init(CudaFlags::empty()).unwrap();
    Context::new(Device::get_device(0).unwrap()).unwrap()
}

#[test]
fn calls_need_an_initialised_driver_and_a_context_on_their_thread() {
    let _driver = Machine::default().install();
    assert_eq!(Device::num_devices(), Err(CudaError::NotInitialized));
    let _context = context();
    let allocate = || DeviceBuffer::from_slice(&[0u8]).map(drop);
    assert_eq!(std::thread::spawn(allocate).join().unwrap(), Err(CudaError::InvalidContext));
    assert_eq!(allocate(), Ok(()));
}

#[test]
fn a_copy_must_stay_within_its_allocation() {
    let _driver = Machine::default().install();
    let _context = context();
    let (source, buffer) = ([0u8; 16], DeviceBuffer::from_slice(&[0u8; 8]).unwrap());
    let copy = |offset, len| {
        // SAFETY: the source is longer than any length below.
        unsafe {
            memcpy_htod(buffer.as_device_ptr().as_raw() + offset, source.as_ptr().cast(), len)
        }
    };
    assert_eq!(copy(4, 4), Ok(()));
    assert_eq!([copy(0, 9), copy(5, 4), copy(9, 1)], [Err(CudaError::InvalidValue); 3]);
}

#[test]
fn a_launch_must_keep_to_the_limits() {
    let _driver = Machine::default().install();
    let _context = context();
    let module = Module::from_ptx(PTX, &[]).unwrap();
    let stream = Stream::new(StreamFlags::DEFAULT, None).unwrap();
    let (mut window, mut step) = (Window::default(), Step::default());
    let parameters = [(&raw mut window).cast(), (&raw mut step).cast()];
    let function = module.get_function("collect").unwrap();
    let launch = |grid: (u32, u32), block: (u32, u32)| {
        // SAFETY: in a window without rows this kernel touches no memory.
        unsafe { stream.launch(&function, grid, block, 0, &parameters) }
    };
    assert_eq!(launch((1, 2), (32, 8)), Ok(()));
    for (grid, block) in [((0, 1), (32, 8)), ((1, 65_536), (32, 8)), ((1, 1), (32, 9))] {
        assert_eq!(launch(grid, block), Err(CudaError::InvalidValue));
    }
    assert_eq!(module.get_function("absent").err(), Some(CudaError::NotFound));
}

#[test]
fn memory_must_outlive_the_work_queued_on_it() {
    let driver = Machine::default().install();
    let _context = context();
    let (stream, mut host) = (Stream::new(StreamFlags::DEFAULT, None).unwrap(), [0u8]);
    let buffer = DeviceBuffer::from_slice(&[7u8]).unwrap();
    // SAFETY: `host` outlives the stream's work.
    unsafe { buffer.async_copy_to(&mut host, &stream) }.unwrap();
    drop(buffer);
    assert!(stream.synchronize().is_err());
    assert!(driver.take_log().refusals[0].contains("not within one allocation"));
}
