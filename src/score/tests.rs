//! Holds parsing against `strtod`, printing against `%.17g`, and packed order against doubles.
#![allow(unsafe_code)]

use std::ffi::CString;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::error::ScoreFault;

/// What C reads, or `None` for what the contract refuses.
fn strtod(text: &str) -> Option<f64> {
    let c_text = CString::new(text).ok()?;
    let mut end = std::ptr::null_mut();
    // SAFETY: `c_text` is NUL-terminated, and `end` is a valid place for a pointer.
    let value = unsafe { libc::strtod(c_text.as_ptr(), &mut end) };
    let whole = !text.is_empty() && end.addr() - c_text.as_ptr().addr() == text.len();
    let lower = text.to_lowercase();
    let mantissa = lower.split(if lower.contains('x') { 'p' } else { 'e' }).next()?;
    let overflow = value.is_infinite() && !lower.contains("inf");
    let underflow = value == 0.0 && mantissa.chars().any(|c| c.is_ascii_hexdigit() && c != '0');
    (whole && !value.is_nan() && !overflow && !underflow && !text.starts_with(' ')).then_some(value)
}

fn printf_17g(value: f64) -> String {
    let mut text = [0_u8; 40];
    // SAFETY: the size is the buffer's, and the format takes one double.
    let len =
        unsafe { libc::snprintf(text.as_mut_ptr().cast(), text.len(), c"%.17g".as_ptr(), value) };
    String::from_utf8(text[..len as usize].to_vec()).unwrap()
}

fn print(value: f64, format: Format) -> String {
    String::from_utf8(
        Text::default()
            .set(PackedBuf::from_iter([nan_to_zero(value)]).get(), Schema::PLAIN, format)
            .to_vec(),
    )
    .unwrap()
}

fn parse(text: &str) -> Option<f64> {
    let score = Score::parse(text.as_bytes()).ok().filter(|score| score.dims() == 1);
    let dimension = parse_dimension(text.as_bytes());
    assert_eq!(score.map(|score| score.dimensions()[0]), dimension, "the fast path disagrees");
    dimension.map(Dimension::into_inner)
}

/// Powers of two and ten with their neighbours: every edge of the packing and the printing.
fn edges() -> Vec<f64> {
    let twos = (-1074..=1023).map(|exponent| parse(&format!("0x1p{exponent}")).unwrap());
    let tens = (-323..=308).map(|exponent| format!("1e{exponent}").parse().unwrap());
    let near = |x: f64| [x.next_down(), x, x.next_up(), x - 1.0, x + 1.0, x - 0.5];
    let all = twos.chain(tens).chain([f64::MAX]).flat_map(near).flat_map(|x| [x, -x]);
    all.map(|x| x + 0.0).collect()
}

fn double() -> impl Strategy<Value = f64> {
    prop_oneof![
        any::<u64>().prop_map(f64::from_bits),
        (any::<i64>(), 0..64).prop_map(|(bits, shift)| (bits >> shift) as f64),
        (any::<i64>(), 0..64, 0..70)
            .prop_map(|(bits, shift, scale)| (bits >> shift) as f64 / 2_f64.powi(scale)),
        (any::<i32>(), -20..20).prop_map(|(digits, scale)| f64::from(digits) * 10_f64.powi(scale)),
        (-2..3).prop_map(f64::from),
    ]
    .prop_map(|value| *nan_to_zero(value) + 0.0)
}

fn score(dims: usize) -> impl Strategy<Value = Score> {
    prop::collection::vec(double(), dims).prop_map(|all| all.into_iter().map(nan_to_zero).collect())
}

proptest! {
    #![proptest_config(Config { cases: 10_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn decimals_parse_as_strtod(text in "[-+]?[0-9]{0,22}(\\.[0-9]{0,22})?([eE][-+]?[0-9]{0,3})?") {
        prop_assert_eq!(parse(&text), strtod(&text));
    }

    #[test]
    fn hexadecimals_parse_as_strtod(text in "[-+]?0[xX][018fF]{0,18}(\\.[0-9a-f]{0,18})?([pP][-+]?(10|11)?[0-9]{0,2})?") {
        prop_assert_eq!(parse(&text), strtod(&text));
    }

    #[test]
    fn junk_parses_as_strtod(text in "([-+ .01exp_#]|inf|INITY|nan){0,6}") {
        prop_assert_eq!(parse(&text), strtod(&text));
    }

    #[test]
    fn prints_as_printf(value in double()) {
        prop_assert_eq!(print(value, Format::Compatible), printf_17g(value));
    }

    #[test]
    fn shortest_reads_back_and_is_no_longer(value in double()) {
        let text = print(value, Format::Shortest);
        prop_assert_eq!(strtod(&text), Some(value));
        prop_assert!(text.len() <= printf_17g(value).len());
    }

    #[test]
    fn packed_scores_round_trip_and_keep_their_order(a in score(3), b in score(3)) {
        prop_assert_eq!(&a.pack().get().unpack(), &a);
        prop_assert_eq!(a.pack().get().cmp(&b.pack().get()), a.cmp(&b));
    }
}

#[test]
fn edges_print_as_printf() {
    for value in edges() {
        assert_eq!(print(value, Format::Compatible), printf_17g(value));
    }
}

#[test]
fn edges_pack_in_order_and_none_is_a_prefix_of_the_next() {
    let mut values: Vec<_> = edges().into_iter().map(nan_to_zero).collect();
    values.sort();
    values.dedup();
    for pair in values.windows(2) {
        let [low, high] = [pair[0], pair[1]].map(|value| PackedBuf::from_iter([value]));
        assert_eq!(low.get().unpack().dimensions(), [pair[0]]);
        assert!(low.get() < high.get(), "{pair:?}");
        assert!(!high.get().bytes().starts_with(low.get().bytes()), "{pair:?}");
    }
}

#[test]
fn negative_zero_is_zero() {
    let packed = |text: &str| Score::parse(text.as_bytes()).unwrap().pack();
    assert_eq!(packed("-0.0").get(), packed("0").get());
    assert_eq!(print(-0.0, Format::Compatible), "0");
}

#[test]
fn shortest_keeps_the_layout_of_printf() {
    for text in ["0.1", "-2.5", "1e+21", "1e-05", "0.0001", "100000", "5e-324", "-inf"] {
        assert_eq!(print(parse(text).unwrap(), Format::Shortest), text);
    }
}

#[test]
fn a_score_has_one_to_256_dimensions() {
    let ones = |dims| vec!["1"; dims].join("#");
    assert_eq!(Score::parse(ones(256).as_bytes()).unwrap().dims(), 256);
    assert_eq!(Score::parse(ones(257).as_bytes()), Err(ScoreFault::TooManyDimensions));
    assert_eq!(Score::parse(b"1#"), Err(ScoreFault::NotNumber(1, b""[..].into())));
    assert_eq!(Score::parse(b"1x#2"), Err(ScoreFault::NotNumber(0, b"1x"[..].into())));
}

fn board_of(is_integer: bool, is_lower: bool) -> Definition {
    let mut definition = Definition::default();
    definition.push(b"only", is_integer, is_lower).unwrap();
    definition
}

#[test]
fn a_board_keeps_true_values_and_sorts_by_rank_between_its_ends() {
    let near = |power: u32| [-1, 0, 1].map(|step| (1_i128 << power) + step);
    let integers = (0..64).flat_map(near).flat_map(|number| [number, -number]);
    let mut integers: Vec<_> = integers.filter_map(|number| i64::try_from(number).ok()).collect();
    integers.sort_unstable();
    integers.dedup();
    let mut doubles: Vec<_> =
        edges().into_iter().filter(|x| x.is_finite()).map(nan_to_zero).collect();
    doubles.sort();
    doubles.dedup();
    for (is_integer, is_lower) in [(true, true), (true, false), (false, true), (false, false)] {
        let definition = board_of(is_integer, is_lower);
        let schema = Schema(Some(&definition));
        let mut texts: Vec<_> = match is_integer {
            true => integers.iter().map(i64::to_string).collect(),
            false => doubles.iter().map(|double| print(**double, Format::Shortest)).collect(),
        };
        if is_lower {
            texts.reverse();
        }
        let place = |text: &str| ScoreBound::parse(text.as_bytes(), schema).unwrap().prefix;
        let mut below = place("-inf");
        for text in texts {
            let packed = place(&text);
            assert_eq!(
                Text::default().set(packed.get(), schema, Format::Compatible),
                text.as_bytes()
            );
            assert!(below.get() < packed.get() && packed.get() < place("+inf").get(), "{text}");
            below = packed;
        }
    }
}

#[test]
fn an_int_takes_other_spellings_only_of_whole_numbers_below_2_to_the_53() {
    use crate::error::Unfit::{Fraction, NotNumber, Overflow, Spelling};
    for (text, expected) in [
        ("+007", Ok(7)),
        ("7.0", Ok(7)),
        ("-1e3", Ok(-1000)),
        ("1.5e1", Ok(15)),
        ("1500e-2", Ok(15)),
        ("0x1.8p1", Ok(3)),
        ("-0.0", Ok(0)),
        ("9007199254740991.0", Ok((1 << 53) - 1)),
        ("9007199254740992.0", Err(Spelling)),
        ("9007199254740990.4", Err(Fraction)),
        ("7.00000000000000000001", Err(Fraction)),
        ("0x1.00000000000000001p4", Err(Fraction)),
        ("15e-1", Err(Fraction)),
        ("9223372036854775808", Err(Overflow)),
        ("-9223372036854775809", Err(Overflow)),
        ("inf", Err(Overflow)),
        ("seven", Err(NotNumber)),
    ] {
        assert_eq!(Kind::INTEGER.parse(text.as_bytes()).map(Value::integer), expected, "{text}");
    }
}
