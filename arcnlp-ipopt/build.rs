//! Gives the shared library a name of its own. Under Ipopt's, a preloaded copy would displace the
//! real library for callers of its C++ interface in the same process.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // An argument for shared libraries alone would reach those that depend on this one, too.
        println!("cargo::rustc-link-arg=-Wl,-soname,libarcnlp_ipopt.so");
    }
}
