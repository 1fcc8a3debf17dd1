//! Checks the target that it was built for, and prints the digests that the host must compare.

#[cfg(not(target_family = "wasm"))]
fn say(line: &str) {
    println!("{line}");
}

/// Bare WebAssembly has no standard output, so `xtask verify-targets` lends one.
#[cfg(target_family = "wasm")]
#[allow(unsafe_code)]
fn say(line: &str) {
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        safe fn print(start: *const u8, length: usize);
    }
    print(line.as_ptr(), line.len());
}

fn main() {
    if cfg!(target_family = "wasm") {
        std::panic::set_hook(Box::new(|panic| say(&panic.to_string())));
    }
    let is_quick = std::env::args().any(|word| word == "--quick");
    bluegibbs_targets::check(say, if is_quick { 5 } else { 1 });
    for line in bluegibbs_targets::present_digests().unwrap() {
        say(&format!("digest {line}"));
    }
}
