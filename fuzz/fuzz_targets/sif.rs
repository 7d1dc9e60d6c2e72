#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| arcnlp_fuzz::load_and_evaluate(bytes, ".sif"));
