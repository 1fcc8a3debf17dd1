//! Device memory. A device address is a host address, so that host-compiled kernels can use it.

use std::collections::BTreeMap;

/// The alignment of every allocation.
const ALIGNMENT: usize = 256;

struct Allocation {
    storage: Vec<u8>,
    skipped: usize,
    len: usize,
}

/// The allocations of one context.
#[derive(Default)]
pub(crate) struct Memory {
    allocations: BTreeMap<u64, Allocation>,
}

impl Memory {
    pub(crate) fn allocate(&mut self, len: usize) -> u64 {
        let mut storage = noise(len + ALIGNMENT);
        let base = storage.as_mut_ptr().expose_provenance();
        let address = base.next_multiple_of(ALIGNMENT);
        let allocation = Allocation { storage, skipped: address - base, len };
        self.allocations.insert(address as u64, allocation);
        address as u64
    }

    /// Whether an allocation started at this address.
    pub(crate) fn free(&mut self, address: u64) -> bool {
        self.allocations.remove(&address).is_some()
    }

    pub(crate) fn used(&self) -> usize {
        self.allocations.values().map(|allocation| allocation.len).sum()
    }

    /// These bytes, if they lie within one allocation.
    pub(crate) fn bytes(&mut self, address: u64, len: usize) -> Option<&mut [u8]> {
        let (start, allocation) = self.allocations.range_mut(..=address).next_back()?;
        let whole = &mut allocation.storage[allocation.skipped..][..allocation.len];
        whole.get_mut((address - start) as usize..)?.get_mut(..len)
    }
}

/// Bytes that no correct program relies on.
pub(crate) fn noise(len: usize) -> Vec<u8> {
    (1..=len as u32).map(|index| (index.wrapping_mul(0x9e37_79b1) >> 24) as u8).collect()
}
