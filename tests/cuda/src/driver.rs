//! The driver's objects and rules. Handles are numbers that are never used twice.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use bluegibbs_dag::random::{FieldRng, RandomField, Stream};

use crate::host::HostThreads;
use crate::memory::Memory;
use crate::ptx::{self, Interpreter, Kernel};
use crate::schedule::{Dim, run_grid};
use crate::{Alteration, Engine, Log, Machine};

pub(crate) type Handle = usize;

/// The values of `CUresult` that this driver returns.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Code {
    InvalidValue = 1,
    OutOfMemory = 2,
    NotInitialized = 3,
    DeviceUnavailable = 46,
    NoDevice = 100,
    InvalidDevice = 101,
    InvalidContext = 201,
    InvalidPtx = 218,
    InvalidHandle = 400,
    NotFound = 500,
    LaunchFailed = 719,
}

/// A failed call, and why.
#[derive(Clone)]
pub(crate) struct Refusal(pub(crate) Code, pub(crate) String);

pub(crate) type Outcome<T = ()> = Result<T, Refusal>;

pub(crate) fn require(condition: bool, code: Code, reason: &str) -> Outcome {
    found(condition.then_some(()), code, reason)
}

pub(crate) fn found<T>(value: Option<T>, code: Code, reason: &str) -> Outcome<T> {
    value.ok_or_else(|| Refusal(code, reason.into()))
}

pub(crate) fn lock() -> MutexGuard<'static, Driver> {
    static DRIVER: LazyLock<Mutex<Driver>> =
        LazyLock::new(|| Mutex::new(Driver::new(Machine::default())));
    DRIVER.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn new_handle() -> Handle {
    static NEXT: AtomicUsize = AtomicUsize::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

thread_local! {
    static CURRENT: Cell<Handle> = const { Cell::new(0) };
}

/// Something queued on a stream.
pub(crate) enum Work {
    Launch {
        kernel: Arc<Kernel>,
        shape: (Dim, Dim),
        parameters: Vec<Vec<u8>>,
    },
    /// Reads or writes these bytes of device memory.
    Access {
        address: u64,
        len: usize,
        action: Action,
    },
}

pub(crate) type Action = Box<dyn FnOnce(&mut [u8]) + Send>;

#[derive(Default)]
pub(crate) struct Context {
    pub(crate) memory: Memory,
    pub(crate) modules: HashMap<Handle, Vec<(Handle, Arc<Kernel>)>>,
    pub(crate) streams: BTreeMap<Handle, Vec<Work>>,
    /// A kernel's fault, which every later wait reports too.
    fault: Option<Refusal>,
}

pub(crate) struct Driver {
    pub(crate) machine: Machine,
    pub(crate) log: Log,
    pub(crate) initialised: bool,
    contexts: HashMap<Handle, Context>,
    /// For each device, its primary context and how often that is retained.
    primaries: HashMap<i32, (Handle, usize)>,
    dice: FieldRng,
}

impl Driver {
    pub(crate) fn new(machine: Machine) -> Self {
        let (log, contexts, primaries) = Default::default();
        Self {
            machine,
            log,
            initialised: false,
            contexts,
            primaries,
            dice: RandomField::new(1, Stream::Other(0)).rng(0),
        }
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.contexts.is_empty()
    }

    pub(crate) fn check_device(&self, device: i32) -> Outcome {
        require((0..self.machine.devices).contains(&device), Code::InvalidDevice, "no such device")
    }

    /// The calling thread's context.
    pub(crate) fn current(&mut self) -> Outcome<&mut Context> {
        let context = self.contexts.get_mut(&CURRENT.get());
        found(context, Code::InvalidContext, "the thread has no current context")
    }

    pub(crate) fn set_current(&self, context: Handle) -> Outcome {
        let known = context == 0 || self.contexts.contains_key(&context);
        require(known, Code::InvalidContext, "no such context")?;
        CURRENT.set(context);
        Ok(())
    }

    pub(crate) fn create_context(&mut self, device: i32) -> Outcome<Handle> {
        self.check_device(device)?;
        let handle = new_handle();
        self.contexts.insert(handle, Context::default());
        Ok(handle)
    }

    pub(crate) fn destroy_context(&mut self, handle: Handle) -> Outcome {
        let context =
            found(self.contexts.remove(&handle), Code::InvalidContext, "no such context")?;
        if context.memory.used() + context.modules.len() + context.streams.len() > 0 {
            self.log.refusals.push("memory, a module or a stream outlives its context".into());
        }
        Ok(())
    }

    pub(crate) fn retain_primary(&mut self, device: i32) -> Outcome<Handle> {
        require(!self.machine.busy, Code::DeviceUnavailable, "another process holds the device")?;
        let (handle, count) = match self.primaries.remove(&device) {
            Some(primary) => primary,
            None => (self.create_context(device)?, 0),
        };
        self.primaries.insert(device, (handle, count + 1));
        Ok(handle)
    }

    pub(crate) fn release_primary(&mut self, device: i32) -> Outcome {
        match found(self.primaries.remove(&device), Code::InvalidContext, "it is not retained")? {
            (handle, 1) => return self.destroy_context(handle),
            (handle, count) => self.primaries.insert(device, (handle, count - 1)),
        };
        Ok(())
    }

    pub(crate) fn load_module(&mut self, text: &str) -> Outcome<Handle> {
        let text = self.machine.alteration.map_or_else(|| text.into(), |edit| altered(text, edit));
        let kernels = ptx::parse(&text).map_err(|reason| Refusal(Code::InvalidPtx, reason))?;
        let functions = kernels.into_iter().map(|kernel| (new_handle(), Arc::new(kernel)));
        let handle = new_handle();
        self.current()?.modules.insert(handle, functions.collect());
        Ok(handle)
    }

    pub(crate) fn allocate(&mut self, len: usize) -> Outcome<u64> {
        self.current()?;
        require(len > 0, Code::InvalidValue, "the size is 0")?;
        let used: usize = self.contexts.values().map(|context| context.memory.used()).sum();
        require(len <= self.machine.memory - used, Code::OutOfMemory, "the memory is full")?;
        self.log.allocations += 1;
        self.log.peak_bytes = self.log.peak_bytes.max(used + len);
        Ok(self.current()?.memory.allocate(len))
    }

    /// Queues work. The default stream, 0, first waits for all others, and then does it at once.
    pub(crate) fn submit(&mut self, stream: Handle, work: Work) -> Outcome {
        if let Work::Access { address, len, .. } = work {
            self.bytes(address, len)?;
        }
        if stream != 0 {
            return self.stream(stream).map(|queue| queue.push(work));
        }
        let streams: Vec<Handle> = self.current()?.streams.keys().copied().collect();
        streams.into_iter().try_for_each(|stream| self.synchronise(stream))?;
        self.perform(work)
    }

    pub(crate) fn synchronise(&mut self, stream: Handle) -> Outcome {
        for work in std::mem::take(self.stream(stream)?) {
            if self.current()?.fault.is_none() {
                self.current()?.fault = self.perform(work).err();
            }
        }
        self.current()?.fault.clone().map_or(Ok(()), Err)
    }

    fn stream(&mut self, stream: Handle) -> Outcome<&mut Vec<Work>> {
        let queue = self.current()?.streams.get_mut(&stream);
        found(queue, Code::InvalidHandle, "the current context has no such stream")
    }

    fn bytes(&mut self, address: u64, len: usize) -> Outcome<&mut [u8]> {
        let bytes = self.current()?.memory.bytes(address, len);
        found(bytes, Code::InvalidValue, "the range is not within one allocation")
    }

    fn perform(&mut self, work: Work) -> Outcome {
        match work {
            Work::Access { address, len, action } => self.bytes(address, len).map(action),
            Work::Launch { kernel, shape, parameters } => {
                let mut memory = std::mem::take(&mut self.current()?.memory);
                let outcome = self.run(&kernel, shape, &parameters, &mut memory);
                self.current()?.memory = memory;
                let describe = |fault| format!("kernel `{}`: {fault}", kernel.name);
                outcome.map_err(|fault| Refusal(Code::LaunchFailed, describe(fault)))
            }
        }
    }

    fn run(
        &mut self,
        kernel: &Kernel,
        shape: (Dim, Dim),
        parameters: &[Vec<u8>],
        memory: &mut Memory,
    ) -> Result<(), String> {
        let Self { machine, dice, log, .. } = self;
        match machine.engine {
            Engine::Host => {
                let threads = &mut HostThreads::new(&kernel.name, parameters, shape.0)?;
                run_grid(threads, shape, machine.order, dice, log)
            }
            Engine::Interpreter => {
                let threads = &mut Interpreter::new(kernel, parameters, shape, memory);
                run_grid(threads, shape, machine.order, dice, log)
            }
        }
    }
}

fn altered(text: &str, Alteration { kernel, from, to }: Alteration) -> String {
    let start = text.find(&format!(".entry {kernel}(")).unwrap_or(text.len());
    let end = text[start..].find("\n}").map_or(start, |len| start + len);
    [&text[..start], &text[start..end].replacen(from, to, 1), &text[end..]].concat()
}
