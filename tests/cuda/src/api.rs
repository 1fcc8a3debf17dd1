//! The driver API's functions, with the signatures of `cuda.h`. Callers keep its contract: every
//! pointer is valid for what the function does with it.
#![allow(unsafe_code, non_snake_case)]

use std::ffi::{CStr, c_char, c_void};
use std::slice;
use std::sync::Arc;

use crate::driver::{Action, Code, Driver, Handle, Outcome, Refusal, Work};
use crate::driver::{found, lock, new_handle, require};
use crate::schedule::Dim;

const NAME: &CStr = c"test driver, no GPU";

/// Exports each function with `$driver` locked, turning its outcome into a `CUresult`.
macro_rules! export {
    ($driver:ident; $(fn $name:ident($($argument:ident: $type:ty),*) $body:block)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) -> i32 {
            call(stringify!($name), |$driver| $body)
        }
    )*};
}

fn call(name: &str, body: impl FnOnce(&mut Driver) -> Outcome) -> i32 {
    let driver = &mut *lock();
    let allowed = driver.initialised || name == "cuInit";
    match require(allowed, Code::NotInitialized, "cuInit comes first").and_then(|()| body(driver)) {
        Ok(()) => 0,
        Err(Refusal(code, reason)) => {
            eprintln!("test driver: {name}: {reason}");
            driver.log.refusals.push(format!("{name}: {reason}"));
            code as i32
        }
    }
}

/// A pointer to where a result goes.
#[repr(transparent)]
struct Out<T>(*mut T);

impl<T> Out<T> {
    fn set(self, value: T) -> Outcome {
        require(!self.0.is_null(), Code::InvalidValue, "the result pointer is null")?;
        // SAFETY: by the API's contract.
        unsafe { self.0.write(value) };
        Ok(())
    }
}

/// A pointer to a C string.
#[repr(transparent)]
struct Text(*const c_char);

impl Text {
    fn read(&self) -> Outcome<&str> {
        require(!self.0.is_null(), Code::InvalidValue, "the text is null")?;
        // SAFETY: by the API's contract.
        found(unsafe { CStr::from_ptr(self.0) }.to_str().ok(), Code::InvalidValue, "it is not text")
    }
}

/// Host memory that a copy uses when its stream gets to it.
#[repr(transparent)]
struct HostBytes(*mut u8);

// SAFETY: by the API's contract, the memory is left alone until the copy is done.
unsafe impl Send for HostBytes {}

impl HostBytes {
    fn read_into(self, bytes: &mut [u8]) {
        // SAFETY: by the API's contract.
        bytes.copy_from_slice(unsafe { slice::from_raw_parts(self.0, bytes.len()) });
    }

    fn write_from(self, bytes: &[u8]) {
        // SAFETY: by the API's contract.
        unsafe { self.0.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
    }
}

fn upload(driver: &mut Driver, address: u64, from: HostBytes, len: usize, on: Handle) -> Outcome {
    driver.log.uploaded += len;
    let action: Action = Box::new(move |bytes| from.read_into(bytes));
    driver.submit(on, Work::Access { address, len, action })
}

fn download(driver: &mut Driver, to: HostBytes, address: u64, len: usize, on: Handle) -> Outcome {
    driver.log.downloads += 1;
    driver.log.downloaded += len;
    let action: Action = Box::new(move |bytes| to.write_from(bytes));
    driver.submit(on, Work::Access { address, len, action })
}

/// The limits of every device since compute capability 3.0.
fn check_shape(grid: [u32; 3], block: [u32; 3], max_threads: usize) -> Outcome<(Dim, Dim)> {
    let within = |sizes: [u32; 3], limits: [u32; 3]| {
        sizes.into_iter().zip(limits).all(|(size, limit)| (1..=limit).contains(&size))
    };
    let valid = within(grid, [i32::MAX as u32, 65_535, 65_535]) && within(block, [1024, 1024, 64]);
    require(valid, Code::InvalidValue, "the grid or the block is empty or too large")?;
    require(grid[2] == 1 && block[2] == 1, Code::InvalidValue, "a third axis is not emulated")?;
    let [grid, block] = [grid, block].map(|[x, y, _]| Dim { x, y });
    require(block.count() <= max_threads, Code::InvalidValue, "the block has too many threads")?;
    Ok((grid, block))
}

export! { driver;
    fn cuInit(flags: u32) {
        require(flags == 0, Code::InvalidValue, "the flags are not 0")?;
        require(driver.machine.devices > 0, Code::NoDevice, "there is no device")?;
        driver.initialised = true;
        Ok(())
    }
    fn cuDriverGetVersion(version: Out<i32>) {
        version.set(driver.machine.version)
    }
    fn cuGetErrorString(_error: i32, text: Out<*const c_char>) {
        let _ = driver;
        text.set(c"refused by the test driver".as_ptr())
    }

    fn cuDeviceGetCount(count: Out<i32>) {
        count.set(driver.machine.devices)
    }
    fn cuDeviceGet(device: Out<i32>, ordinal: i32) {
        driver.check_device(ordinal).and_then(|()| device.set(ordinal))
    }
    fn cuDeviceGetName(name: HostBytes, len: i32, device: i32) {
        driver.check_device(device)?;
        require(len > NAME.count_bytes() as i32, Code::InvalidValue, "the name does not fit")?;
        name.write_from(NAME.to_bytes_with_nul());
        Ok(())
    }
    fn cuDeviceGetAttribute(value: Out<i32>, attribute: i32, device: i32) {
        driver.check_device(device)?;
        match attribute {
            75 => value.set(driver.machine.capability.0),
            76 => value.set(driver.machine.capability.1),
            _ => Err(Refusal(Code::InvalidValue, "the attribute is not emulated".into())),
        }
    }

    fn cuDevicePrimaryCtxRetain(context: Out<Handle>, device: i32) {
        context.set(driver.retain_primary(device)?)
    }
    fn cuDevicePrimaryCtxRelease_v2(device: i32) {
        driver.release_primary(device)
    }
    fn cuCtxCreate_v2(context: Out<Handle>, _flags: u32, device: i32) {
        let handle = driver.create_context(device)?;
        driver.set_current(handle).and_then(|()| context.set(handle))
    }
    fn cuCtxDestroy_v2(context: Handle) {
        driver.destroy_context(context)
    }
    fn cuCtxSetCurrent(context: Handle) {
        driver.set_current(context)
    }

    fn cuModuleLoadData(module: Out<Handle>, image: Text) {
        module.set(driver.load_module(image.read()?)?)
    }
    fn cuModuleLoadDataEx(
        module: Out<Handle>, image: Text, options: u32, _names: *mut i32, _values: *mut c_void
    ) {
        require(options == 0, Code::InvalidValue, "options are not emulated")?;
        module.set(driver.load_module(image.read()?)?)
    }
    fn cuModuleGetFunction(function: Out<Handle>, module: Handle, name: Text) {
        let name = name.read()?;
        let module = driver.current()?.modules.get(&module);
        let mut functions = found(module, Code::InvalidHandle, "no such module")?.iter();
        let named = functions.find(|(_, kernel)| kernel.name == name);
        function.set(found(named, Code::NotFound, "no such kernel")?.0)
    }
    fn cuModuleUnload(module: Handle) {
        let module = driver.current()?.modules.remove(&module);
        require(module.is_some(), Code::InvalidValue, "the current context has no such module")
    }

    fn cuStreamCreateWithPriority(stream: Out<Handle>, flags: u32, _priority: i32) {
        require(flags == 0, Code::InvalidValue, "non-blocking streams are not emulated")?;
        let handle = new_handle();
        driver.current()?.streams.insert(handle, Vec::new());
        stream.set(handle)
    }
    fn cuStreamSynchronize(stream: Handle) {
        driver.synchronise(stream)
    }
    fn cuStreamDestroy_v2(stream: Handle) {
        let outcome = driver.synchronise(stream);
        driver.current()?.streams.remove(&stream);
        outcome
    }

    fn cuMemAlloc_v2(address: Out<u64>, len: usize) {
        address.set(driver.allocate(len)?)
    }
    fn cuMemFree_v2(address: u64) {
        require(driver.current()?.memory.free(address), Code::InvalidValue, "no such allocation")
    }
    fn cuMemcpyHtoD_v2(to: u64, from: HostBytes, len: usize) {
        upload(driver, to, from, len, 0)
    }
    fn cuMemcpyHtoDAsync_v2(to: u64, from: HostBytes, len: usize, stream: Handle) {
        upload(driver, to, from, len, stream)
    }
    fn cuMemcpyDtoH_v2(to: HostBytes, from: u64, len: usize) {
        download(driver, to, from, len, 0)
    }
    fn cuMemcpyDtoHAsync_v2(to: HostBytes, from: u64, len: usize, stream: Handle) {
        download(driver, to, from, len, stream)
    }
    fn cuMemsetD8Async(address: u64, value: u8, len: usize, stream: Handle) {
        let action: Action = Box::new(move |bytes| bytes.fill(value));
        driver.submit(stream, Work::Access { address, len, action })
    }

    fn cuLaunchKernel(
        function: Handle, grid_x: u32, grid_y: u32, grid_z: u32,
        block_x: u32, block_y: u32, block_z: u32, shared_bytes: u32,
        stream: Handle, parameters: *const *const u8, extra: *const c_void
    ) {
        let mut functions = driver.current()?.modules.values().flatten();
        let kernel = functions.find(|(handle, _)| *handle == function).map(|(_, kernel)| kernel);
        let kernel = Arc::clone(found(kernel, Code::InvalidHandle, "no such function")?);
        let (grid, block) = ([grid_x, grid_y, grid_z], [block_x, block_y, block_z]);
        let shape = check_shape(grid, block, kernel.max_threads.unwrap_or(1024))?;
        require(shared_bytes == 0, Code::InvalidValue, "dynamic shared memory is not emulated")?;
        let listed = !parameters.is_null() && extra.is_null();
        require(listed, Code::InvalidValue, "the parameters are not in kernelParams")?;

        let copy = |(index, &len): (usize, &usize)| {
            // SAFETY: by the API's contract there is a pointer to each of the kernel's parameters.
            unsafe { slice::from_raw_parts(*parameters.add(index), len) }.to_vec()
        };
        let parameters = kernel.parameters.iter().enumerate().map(copy).collect();
        driver.log.launches += 1;
        driver.submit(stream, Work::Launch { kernel, shape, parameters })
    }
}
