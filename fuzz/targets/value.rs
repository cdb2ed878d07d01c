#![no_main]

libfuzzer_sys::fuzz_target!(|input: (u8, (i64, i64, u64), Option<[u8; 2]>, bool, &str)| {
    let (kind, range, dims, is_dynamic, text) = input;
    v4l2_profile::fuzz::value(text, kind, range, dims.as_ref().map_or(&[], |d| d), is_dynamic);
});
