#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| arcnlp_fuzz::read_and_verify(bytes));
