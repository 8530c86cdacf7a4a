//! Kinds of name that real boards have. Each gives different numbers different names.

pub type Id = fn(usize) -> String;

/// Looks random, and keeps different numbers apart.
fn scrambled(number: usize) -> u128 {
    let odd = 0x9E37_79B9_7F4A_7C15_F39C_C060_5CED_C835;
    (0..3).fold(number as u128 + 1, |bits, _| (bits ^ bits >> 61).wrapping_mul(odd))
}

/// The first hex digits of the scrambled number, in groups of these lengths.
fn groups(number: usize, lens: &[usize], separator: &str) -> String {
    let mut digits = format!("{:032x}", scrambled(number));
    Vec::from_iter(lens.iter().map(|&len| String::from_iter(digits.drain(..len)))).join(separator)
}

pub const UUID: Id = |number| groups(number, &[8, 4, 4, 4, 12], "-");
pub const UPPER_UUID: Id = |number| UUID(number).to_uppercase();
pub const WRAPPED_UUID: Id = |number| format!("user:{{{}}}@eu-west.example.com", UUID(number));
pub const OBJECT_ID: Id = |number| groups(number, &[24], "");
pub const DIGEST: Id = |number| groups(number, &[32], "").repeat(2);
pub const MAC: Id = |number| groups(number, &[2; 8], ":").to_uppercase();
pub const ODD_GROUPS: Id = |number| groups(number, &[3, 19, 1, 5], "_.");
pub const PLAYER: Id = |number| format!("player:{number:09}");
/// Of 18 and 19 digits.
pub const SNOWFLAKE: Id = |number| (scrambled(number) % 10_u128.pow(18) + (1 << 59)).to_string();
/// Of any length, so that many are the start of others, and some differ only in leading zeros.
pub const NUMBER: Id = |number| format!("{}{}", "0".repeat(number % 3), number / 3 + 1);
pub const SUFFIXED: Id = |number| format!("{number}@guild");
/// Around the most digits that are packed, in the middle and in the tail.
const LONG: Id = |number| format!("{0}-{0}", format!("{number:0len$}", len = 125 + number % 6));
const LONG_DIGITS: Id = |number| format!("{number:0len$}", len = 125 + number % 6);
/// A UUID with one byte that lies next to a range of digits, or is of the other case.
const FLAWED_UUID: Id = |number| {
    let (mut name, at) = (UUID(number), scrambled(number) as usize % 36);
    name.replace_range(at..=at, ["/", ":", "@", "G", "`", "g", "A", "\0", "é"][number / 7 % 9]);
    name
};
/// No pattern at all.
pub const WORD: Id = |number| {
    let letter = |byte: u8| char::from(b'g' + byte % 20);
    scrambled(number).to_le_bytes().map(letter)[..10 + number % 7].iter().collect()
};
pub const MAIL: Id = |number| format!("{}@example.com", WORD(number));

pub const ALL: &[Id] = &[
    UPPER_UUID,
    UUID,
    FLAWED_UUID,
    PLAYER,
    SNOWFLAKE,
    WORD,
    OBJECT_ID,
    WRAPPED_UUID,
    NUMBER,
    SUFFIXED,
    MAIL,
    MAC,
    ODD_GROUPS,
    DIGEST,
    LONG,
    LONG_DIGITS,
];
