//! Scores and bounds against C's `strtod` and `%.17g`. An input is two texts, a line each.

#![no_main]

use std::ffi::CString;

use exzset::score::{Format, LexBound, Schema, Score, ScoreBound, Text};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|input: &[u8]| {
    let scores: Vec<Score> = input.splitn(2, |&byte| byte == b'\n').filter_map(check).collect();
    if let [a, b] = &scores[..] {
        assert_eq!(Some(a.pack().get().cmp(&b.pack().get())), values(a).partial_cmp(&values(b)));
    }
});

fn check(text: &[u8]) -> Option<Score> {
    check_bounds(text);
    let score = Score::parse(text).ok();
    assert_eq!(score.as_ref().map(values), score_by_strtod(text));
    score.inspect(check_round_trips)
}

fn check_bounds(text: &[u8]) {
    let open = text.strip_prefix(b"(");
    let bound = ScoreBound::parse(text, Schema::PLAIN)
        .ok()
        .map(|bound| (values(&bound.prefix.get().unpack()), bound.exclusive));
    assert_eq!(bound, score_by_strtod(open.unwrap_or(text)).map(|score| (score, open.is_some())));

    let rewritten = LexBound::parse(text).ok().map(|bound| match bound {
        LexBound::Lowest => b"-".to_vec(),
        LexBound::Highest => b"+".to_vec(),
        LexBound::Member { member, exclusive: true } => [b"(", member].concat(),
        LexBound::Member { member, exclusive: false } => [b"[", member].concat(),
    });
    let valid = matches!(text, b"-" | b"+" | [b'(' | b'[', ..]);
    assert_eq!(rewritten.as_deref(), valid.then_some(text));
}

fn check_round_trips(score: &Score) {
    assert_eq!(&score.pack().get().unpack(), score);
    let write = |format| Text::default().set(score.pack().get(), Schema::PLAIN, format).to_vec();
    let (compatible, shortest) = (write(Format::Compatible), write(Format::Shortest));
    // Adding zero turns -0 into 0.
    let printed: Vec<_> = values(score).iter().map(|value| printf(value + 0.0)).collect();
    assert_eq!(compatible, printed.join(&b'#'));
    assert_eq!(score_by_strtod(&shortest), Some(values(score)));
    assert_eq!(Score::parse(&shortest).ok().as_ref(), Some(score));
}

fn values(score: &Score) -> Vec<f64> {
    score.dimensions().iter().map(|dimension| **dimension).collect()
}

fn score_by_strtod(text: &[u8]) -> Option<Vec<f64>> {
    let score: Vec<f64> = text.split(|&byte| byte == b'#').map(strtod).collect::<Option<_>>()?;
    (score.len() <= 256).then_some(score)
}

/// Less what the module refuses: leading space, trailing bytes, NaN, overflow, underflow to zero.
fn strtod(text: &[u8]) -> Option<f64> {
    if !text.first()?.is_ascii_graphic() {
        return None;
    }
    let terminated = CString::new(text).ok()?;
    let mut end = std::ptr::null_mut();
    // SAFETY: the string is terminated, and errno belongs to this thread.
    let (value, errno) = unsafe {
        *libc::__errno_location() = 0;
        (libc::strtod(terminated.as_ptr(), &mut end), *libc::__errno_location())
    };
    let whole = end.addr() - terminated.as_ptr().addr() == text.len();
    let out_of_range = errno == libc::ERANGE && (value == 0.0 || value.is_infinite());
    (whole && !value.is_nan() && !out_of_range).then_some(value)
}

fn printf(value: f64) -> Vec<u8> {
    let mut text = [0_u8; 32];
    // SAFETY: the length is the buffer's, and the format takes one double.
    let len =
        unsafe { libc::snprintf(text.as_mut_ptr().cast(), text.len(), c"%.17g".as_ptr(), value) };
    text[..len as usize].to_vec()
}
