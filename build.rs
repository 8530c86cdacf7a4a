//! Keeps the entry point the library's only export.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // `redis-module` has link sections, whose boundary symbols an ELF linker would export.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,start-stop-visibility=hidden");
    }
}
