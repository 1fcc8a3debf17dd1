//! The pinned CUDA compiler: NVRTC 11.8, loaded at run time.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::path::Path;
use std::ptr::{null, null_mut};

use anyhow::{Context, Result, ensure};
use libloading::Library;

type Program = *mut c_void;
type Text = *const c_char;
type Create =
    unsafe extern "C" fn(*mut Program, Text, Text, c_int, *const Text, *const Text) -> c_int;
type Compile = unsafe extern "C" fn(Program, c_int, *const Text) -> c_int;
type Destroy = unsafe extern "C" fn(*mut Program) -> c_int;
type Size = unsafe extern "C" fn(Program, *mut usize) -> c_int;
type Read = unsafe extern "C" fn(Program, *mut u8) -> c_int;

/// Compiles a source file to PTX that runs on compute capability 5.2 and later.
pub(super) fn compile(source: &Path) -> Result<String> {
    // NVRTC looks its built-ins up by name, and finds them once they are loaded.
    let _builtins = load("libnvrtc-builtins.so.11.8")?;
    let nvrtc = load("libnvrtc.so.11.2")?;
    let text = CString::new(std::fs::read(source)?)?;
    let folder = source.parent().context("the source has no folder")?;
    let include = CString::new(format!("--include-path={}", folder.display()))?;
    let options = [c"--gpu-architecture=compute_52", c"--std=c++17", &include].map(CStr::as_ptr);

    // SAFETY: the types are those of nvrtc.h, the strings outlive the calls, and the program is
    // used only between its creation and its destruction.
    unsafe {
        let (mut program, name) = (null_mut(), c"kernels.cu".as_ptr());
        let create = nvrtc.get::<Create>(b"nvrtcCreateProgram")?;
        let status = create(&mut program, text.as_ptr(), name, 0, null(), null());
        ensure!(status == 0, "nvrtcCreateProgram returned {status}");
        let compile = nvrtc.get::<Compile>(b"nvrtcCompileProgram")?;
        let status = compile(program, options.len() as c_int, options.as_ptr());
        let log = read(&nvrtc, program, "nvrtcGetProgramLog");
        let ptx = read(&nvrtc, program, "nvrtcGetPTX");
        nvrtc.get::<Destroy>(b"nvrtcDestroyProgram")?(&mut program);
        let log = log?;
        ensure!(status == 0 && log.is_empty(), "the kernels do not compile cleanly:\n{log}");
        ptx
    }
}

fn load(name: &str) -> Result<Library> {
    let path = super::tool(&format!("cuda_nvrtc/lib/{name}"))?;
    // SAFETY: NVRTC's libraries ask nothing of the process that loads them.
    Ok(unsafe { Library::new(path) }?)
}

/// The text that NVRTC's function `getter` gives for a program, which must be alive.
unsafe fn read(nvrtc: &Library, program: Program, getter: &str) -> Result<String> {
    let mut size = 0;
    // SAFETY: the types are those of nvrtc.h, and the buffer has the size that NVRTC asks for.
    unsafe {
        let status = nvrtc.get::<Size>(format!("{getter}Size").as_bytes())?(program, &mut size);
        ensure!(status == 0, "{getter}Size returned {status}");
        let mut bytes = vec![0; size];
        let status = nvrtc.get::<Read>(getter.as_bytes())?(program, bytes.as_mut_ptr());
        ensure!(status == 0, "{getter} returned {status}");
        Ok(CStr::from_bytes_until_nul(&bytes)?.to_str()?.to_owned())
    }
}
