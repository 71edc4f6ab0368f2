//! Numbers, names and chunks, held against the standard library and arithmetic.

use cadconv_text::*;

/// Seeded doubles of every size from 1e-12 to 1e12, with either sign.
fn samples() -> impl Iterator<Item = f64> {
    let mut state = 0x2545_F491_4F6C_DD1Du64;
    (0..20_000).map(move |index| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state as i64 as f64) / 2f64.powi(63) * 10f64.powi(index % 25 - 12)
    })
}

fn printed(number: f64, digits: Digits) -> String {
    let mut text = Vec::new();
    text.number(number, digits);
    String::from_utf8(text).unwrap()
}

#[test]
fn numbers_are_parsed_exactly() {
    for (index, number) in samples().enumerate() {
        let digits = index % 20;
        for text in [format!("{number}"), format!("{number:.digits$e}"), format!("{number:+.digits$}")] {
            let wanted: f64 = text.parse().unwrap();
            for text in
                [text.clone(), format!("{text} and more words"), text.replace('.', ",").replace('e', "D")]
            {
                assert_eq!(
                    Scanner::new(text.as_bytes()).number().map(f64::to_bits),
                    Ok(wanted.to_bits()),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn odd_spellings() {
    let mut scanner = Scanner::new(b"+1 2. .5\t1e+002 , 1.5E-3,\r\n1.5d+01 8,78e+00 007");
    assert_eq!(scanner.finites(), Ok([1.0, 2.0, 0.5, 100.0, 0.0015, 15.0, 8.78, 7.0]));
    for word in ["nan", "-inf", "-1.#IND00e+000", "1.#QNAN", "-nan(ind)", "1e999"] {
        assert!(!parse_number(word.as_bytes()).unwrap().is_finite(), "{word}");
        let error = Scanner::new(word.as_bytes()).finite().unwrap_err();
        assert_eq!(error.cause(), format!("'{word}' is not finite"));
    }
    for word in ["", "-", ".", "1e", "1e+", "1,2,3", "0x10", "1.5mm", "***", "1-2", "--1"] {
        assert!(Scanner::new(format!("{word}        ").as_bytes()).number().is_err(), "{word}");
    }
    let integers =
        ["010", "-3,", "+4", "1.0", "-", "99999999999999999999"].map(|w| parse_integer(w.as_bytes()));
    assert_eq!(integers, [Some(10), Some(-3), Some(4), None, None, None]);
}

#[test]
fn lines_and_their_numbers() {
    let mut scanner = Scanner::within(b"skipped\nsolid  a b \r\n\n last", 8..27);
    assert!(!scanner.keyword("sol") && scanner.keyword("SOLID"));
    assert_eq!((scanner.rest_of_line(), scanner.line_number()), (&b"a b"[..], 2));
    assert_eq!((scanner.word_on_line(), scanner.line()), (None, Some(&b""[..])));
    assert_eq!((scanner.line(), scanner.line_number(), scanner.line()), (Some(&b" last"[..]), 4, None));
}

#[test]
fn numbers_are_printed_exactly() {
    for (index, number) in samples().chain([0.5, 2.5, 0.125, -1e-9, 1e300]).enumerate() {
        assert_eq!(printed(number, Digits::Exact).parse(), Ok(number));
        let count = index % 17;
        let wanted = format!("{number:.count$}");
        let wanted = if wanted.parse() == Ok(0.0) { wanted.trim_start_matches('-') } else { &wanted };
        assert_eq!(printed(number, Digits::Decimals(count as u8)), wanted);
        let significant = printed(number, Digits::Significant(count as u8 + 1));
        assert_eq!(significant.parse::<f64>(), format!("{number:.count$e}").parse());
    }
    assert_eq!(printed(1234.5678, Digits::Significant(3)), "1230");
}

#[test]
fn floats_are_told_from_doubles() {
    assert_eq!(printed(0.1f32.into(), Digits::shortest_for(&[0.1f32.into(), 2.0])), "0.1");
    assert_eq!(Digits::shortest_for(&[0.1f32.into(), 0.1]), Digits::Exact);
    assert_eq!(Digits::shortest_for(&[1048576.125]), Digits::Exact);
    for number in samples().filter(|number| number.abs() < 1e7) {
        assert!(fits_single(format!("{number:.6e}").parse().unwrap()), "{number}");
        assert!(fits_single(format!("{:.8e}", number as f32).parse().unwrap()), "{number}");
        assert!(!fits_single(number), "{number}");
    }
    assert!(!fits_single(16777217.0));
}

#[test]
fn names() {
    assert_eq!(to_utf8(b"Geh\xE4use \x80"), "Gehäuse €");
    assert_eq!(to_utf8("Tür".as_bytes()), "Tür");
    assert_eq!(one_line(b"a\nb\xE4"), b"a_b\xE4");
    assert_eq!(quote(b"a\x1B[0m"), r"'a\u{1b}[0m'");
}

#[test]
fn any_number_of_threads_gives_the_same_text() {
    let wanted: String = (0..400_000).map(|row| format!("{row}\n")).collect();
    for threads in [1, 3] {
        let mut text = Vec::new();
        print_rows(&mut text, threads, 400_000, |line, row| _ = line.integer(row).put("\n")).unwrap();
        assert!(text == wanted.as_bytes());
        let ranges: Vec<_> = chunks(&text, 0, |before, _| before.ends_with(b"7\n")).collect();
        assert!(ranges.len() == 3 && text[..ranges[1].start].ends_with(b"7\n"));
        let joined: Vec<u8> =
            in_order(threads, ranges, |range| &text[range], |parts| parts.flatten().copied().collect());
        assert!(joined == text);
    }
}

#[test]
fn short_numbers_at_the_edges_of_exactness() {
    let digits =
        ["0", "-0", "1", "9.5", "-.5", "5.", "999999999999999", "9007199254740993", "0.000000000000001"];
    for text in
        digits.iter().flat_map(|digits| (-30..=30).map(move |exponent| format!("{digits}e{exponent:+03}")))
    {
        for text in [text.clone(), text + "1"] {
            assert_eq!(
                Scanner::new(text.as_bytes()).number().map(f64::to_bits),
                Ok(text.parse::<f64>().unwrap().to_bits()),
                "{text}"
            );
        }
    }
    assert_eq!(leading_integer(b"-000000000000000000000012/3"), Some((-12, 25)));
}
