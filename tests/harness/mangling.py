"""Sample calls with words inserted, dropped, repeated and replaced."""

from harness.samples import CALLS, COMMANDS

SAMPLE_WORDS = sorted({word for call in CALLS for word in call.words[1:]})
JUNK = [
    *["#", "##", "1#", "#1", "1##2", "(", "((", "[", "(#", "-", "+", "--", ".", "0x", "0x1p", "1e"],
    *["nan", "1#nan", "inf", "-inf#inf", "1e999", "1e-999", "NOW", "-NOW"],
    *["[^", "[a-", "\\", "*?[", "%s%n", "-0", "0", "1", "2", "3", "-1", "255", "256", "257"],
    *["", " ", " 1", "1 ", "\0", "1\0", "\xff\xfe", "\r\n", "\r\n+OK\r\n", "9" * 400, "x" * 9000],
    *["#".join("1" * count) for count in (3, 256, 257)],
    *[str(number) for number in (2**31, 2**32, 2**63 - 1, -(2**63), 2**64)],
]


def mangled(generator):
    name, *words = generator.choice(CALLS).words
    for _ in range(generator.randint(1, 3)):
        at = generator.randint(0, len(words))
        word = generator.choice(generator.choice([JUNK, SAMPLE_WORDS]))
        match generator.randrange(7):
            case 0:
                words.insert(at, word)
            case 1:
                del words[at : at + 1]
            case 2:
                words += words[at:]
            case 3:
                words[at : at + 1] = ["".join(words[at : at + 1]) + word]
            case 4:
                name = generator.choice(list(COMMANDS))
            case _:
                words[at : at + 1] = [word]
    return name, *words
