//! PNG, SVG and PDF.

use std::f64::consts::PI;
use std::io::Read;

use bluegibbs_io::{
    Canvas, Color, Dot, Length, Output, OutputFormat, Overlap, Page, Style, Surroundings, Survey,
    Tone,
};

use crate::{Random, assert_close, assert_fails, open, text, written};

/// The area that is inked, in pixels.
pub(crate) fn ink(style: &Style, canvas: &Canvas, dots: &[Dot]) -> f64 {
    Survey::of(&open(&written("png", style, canvas, dots)).unwrap(), &Tone::new(), 1)
        .unwrap()
        .total(0)
}

pub(crate) fn a4() -> Style {
    Style::new().page("a4".parse().unwrap())
}

#[test]
fn dots_cover_their_true_area_at_any_size() {
    for radius in [0.1, 0.3, 0.7, 1.5, 4.0, 9.0] {
        let canvas = Canvas::new(-100.0, 1e12, 40.0, 8000.0).dot_radius(radius);
        let dots = Vec::from_iter(
            (0..400).map(|row| Dot::new(-79.5, 1e12 + 10.5 + 20.0 * f64::from(row))),
        );
        let share = ink(&Style::new().scale(1.0), &canvas, &dots) / (400.0 * PI * radius * radius);
        assert_close(
            &[share],
            &[1.0],
            if radius < 1.0 { 0.02 } else { 0.005 },
            &format!("radius {radius}"),
        );
    }
}

#[test]
fn overlaps_count_once_and_dots_grow_and_are_cut_at_the_edge() {
    let canvas = Canvas::new(0.0, 0.0, 10.0, 10.0).dot_radius(2.0);
    let (style, dot) = (Style::new().scale(10.0), Dot::new(5.03, 5.0));
    let full = ink(&style, &canvas, &[dot]);
    assert_eq!(ink(&style, &canvas, &[dot, dot]), full);
    let black = style.clone().colors([Color::BLACK]);
    assert_eq!(ink(&black, &canvas.clone().classes(2), &[dot, Dot { class: 1, ..dot }]), full);
    assert_eq!(ink(&style.clone().transparent(true), &canvas, &[dot]).round(), full.round());
    let grown = ink(&style.clone().growth(1.0), &canvas, &[Dot { tone: 0.25, ..dot }]);
    let corners = ink(&style, &canvas, &[Dot::new(0.0, 0.0), Dot::new(10.0, 10.0)]);
    assert_close(&[grown / full, corners / full], &[0.25, 0.5], 0.002, "area");
}

#[test]
fn no_dot_is_smaller_than_the_least_radius() {
    let canvas = Canvas::new(0.0, 0.0, 95.0, 95.0).dot_radius(2.0);
    let dots = [0.0, 0.5625, 1.0].map(|tone| Dot { tone, ..Dot::new(0.0, 0.0) });
    // A unit is two millimetres.
    let style = a4().growth(1.0).millimetres(true);
    for style in [style.clone().min_radius(1.0), style.min_radius_on_page("2mm".parse().unwrap())] {
        let rows = crate::points::rows(&canvas, &style, &dots);
        assert_eq!(Vec::from_iter(rows.iter().map(|row| row[2])), [2.0, 3.0, 4.0]);
    }
    assert_fails(Style::new().min_radius(f64::NAN).validate(), "least radius");
    assert_fails(Style::new().min_radius_on_page("1".parse().unwrap()).validate(), "needs a page");
}

#[test]
fn a_wrapped_picture_is_the_middle_of_its_own_tiling() {
    let mut dots = Random(7).dots(5000, 64.0, 48.0, 1);
    dots.sort_by(|a, b| a.y.total_cmp(&b.y));
    dots.extend([Dot::new(0.125, 47.75), Dot::new(63.75, 47.875)]);
    let (style, plain) =
        (Style::new().scale(4.0), Canvas::new(0.0, 0.0, 64.0, 48.0).dot_radius(0.5));
    for [across, down] in [[true, true], [true, false], [false, true]] {
        let steps = |wraps: bool| if wraps { -1..2 } else { 0..1 }.map(f64::from);
        let shifts = steps(across).flat_map(|x| steps(down).map(move |y| (64.0 * x, 48.0 * y)));
        let tiling = shifts.flat_map(|(x, y)| {
            dots.iter().map(move |dot| Dot { x: dot.x + x, y: dot.y + y, ..*dot })
        });
        let shows = |dot: &Dot| (-0.5..64.5).contains(&dot.x) && (-0.5..48.5).contains(&dot.y);
        let (tiling, canvas) =
            (Vec::from_iter(tiling.filter(shows)), plain.clone().wrap(across, down));

        let (output, buffer) = Output::in_memory(OutputFormat::Png, &style).unwrap();
        let mut writer = output.begin(&canvas).unwrap();
        for batch in dots.chunks(100) {
            writer.advance(batch[0].y.min(47.0)).unwrap();
            writer.write(batch).unwrap();
        }
        writer.finish().unwrap().commit().unwrap();
        assert!(buffer.into_bytes() == written("png", &style, &plain, &tiling));
        assert_eq!(text("svg", &style, &canvas, &dots).matches("<circle").count(), tiling.len());
        assert!(
            written("pdf", &style, &canvas, &dots).len()
                > written("pdf", &style, &plain, &dots).len()
        );
        for table in ["csv", "dxf"] {
            assert!(
                written(table, &style, &canvas, &dots) == written(table, &style, &plain, &dots)
            );
        }
    }
}

#[test]
fn inks_overprint_each_other_but_not_themselves() {
    let canvas =
        Canvas::new(0.0, 0.0, 30.0, 1.0).inks(&"#ff8000,#80ffff".parse().unwrap()).dot_radius(5.0);
    let dots = [Dot { class: 1, ..Dot::new(12.0, 0.5) }, Dot::new(6.0, 0.5), Dot::new(6.0, 0.5)];
    let colors = |style: Style, canvas: &Canvas| {
        let file = written("png", &style.scale(1.0), canvas, &dots);
        let mut pixels = [[9; 3]; 30];
        let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
        reader.next_frame(pixels.as_flattened_mut()).unwrap();
        [pixels[3], pixels[9], pixels[25]]
    };
    let (orange, dark) = ([255, 128, 0], canvas.clone().light_on_dark(true));
    assert_eq!(colors(Style::new(), &canvas), [orange, [128, 128, 0], [255; 3]]);
    assert_eq!(colors(Style::new(), &dark), [orange, [255; 3], [0; 3]]);
    assert_eq!(colors(Style::new().opaque_inks(true), &dark), [orange, [128, 255, 255], [0; 3]]);
}

#[test]
fn dots_grow_in_a_dark_area_but_hardly_on_a_thin_line_and_not_at_a_fixed_size() {
    let gray = (0..200 * 20).map(|at| if at % 200 < 100 || at % 200 == 150 { 0 } else { 65535 });
    let image = bluegibbs_io::Image::from_gray(200, 20, gray.collect()).unwrap();
    let raster = crate::raster(&image, &Tone::new(), 200, 20);
    let mut dots = [Dot::new(64.0, 10.0), Dot::new(150.5, 10.0)];
    Surroundings::new(&raster, 2.0).unwrap().measure(&mut dots).unwrap();
    let plain = Canvas::new(0.0, 0.0, 200.0, 20.0).dot_radius(2.0);
    let canvas = plain.clone().true_tone(raster.peak(), Overlap::Relaxed);
    let growth = |style: Style, dot| ink(&style, &canvas, &[dot]) / ink(&style, &plain, &[dot]);
    let found = [
        growth(Style::new(), dots[0]),
        growth(Style::new(), dots[1]),
        growth(Style::new().dot_radius(2.0), dots[0]),
    ];
    assert_close(&found, &[1.414, 1.0, 1.0], 0.01, "growth");
}

#[test]
fn a_png_takes_its_size_from_the_style_or_its_dots() {
    let canvas = Canvas::new(0.0, 0.0, 600.0, 400.0).dot_radius(0.4);
    let cases = [
        (Style::new(), (2400, 1600)),
        (Style::new().scale(0.5), (300, 200)),
        (a4().dpi(100.0), (1169, 827)),
    ];
    for (style, size) in cases {
        let image = open(&written("png", &style, &canvas, &[])).unwrap();
        assert_eq!((image.width(), image.height()), size);
    }
    let sparse = Canvas::new(0.0, 0.0, 1e9, 1e9).expected_count(100);
    assert_eq!(open(&written("png", &Style::new(), &sparse, &[])).unwrap().width(), 1000);
    let folder = tempfile::tempdir().unwrap();
    for name in ["huge.png", "huge.pdf"] {
        let output = Output::create(folder.path().join(name), &Style::new().scale(1e6)).unwrap();
        assert_fails(output.begin(&canvas), "too large");
    }
}

#[test]
fn an_svg_has_real_millimetres_and_a_layer_for_each_ink() {
    let canvas = Canvas::new(-50.0, 0.0, 100.0, 100.0).inks(&"cmyk".parse().unwrap());
    let mut dots = Random(1).dots(20_000, 50.0, 100.0, 3);
    dots.push(Dot { class: 3, ..Dot::new(-50.0, 50.0) });
    let style = a4().margin("2cm".parse().unwrap()).pen_width("0.34mm".parse().unwrap());
    assert_close(&[style.pen_radius(100.0, 100.0).unwrap()], &[0.1], 1e-12, "pen radius");
    let svg = text("svg", &style, &canvas, &dots);
    assert!(
        svg.contains(r#"width="210mm" height="297mm" viewBox="0 0 210 297""#)
            && !svg.contains("<rect")
    );
    let layers = Vec::from_iter(svg.split("<g ").skip(1));
    assert_eq!(layers.len(), 4);
    for (class, layer) in (0..).zip(&layers) {
        assert_eq!(
            layer.matches("<path").count(),
            dots.iter().filter(|dot| dot.class == class).count()
        );
    }
    assert!(
        layers[3].contains(r#"label="4 black""#) && layers[3].contains("M20 148.5h0.01"),
        "{}",
        layers[3]
    );
}

#[test]
fn a_pdf_has_a_true_index_and_every_dot() {
    let dots = Random(2).dots(10_000, 10.0, 20.0, 2);
    let pdf = written("pdf", &a4(), &Canvas::new(0.0, 0.0, 10.0, 20.0).classes(2), &dots);
    let find = |word: &[u8]| pdf.windows(word.len()).position(|window| window == word).unwrap();
    let tail = str::from_utf8(&pdf[find(b"xref\n0 6")..]).unwrap();
    for (object, entry) in (1..).zip(tail.lines().skip(3).take(5)) {
        assert!(
            pdf[entry[..10].parse().unwrap()..].starts_with(format!("{object} 0 obj").as_bytes())
        );
    }
    assert!(tail.contains(&format!("startxref\n{}\n", pdf.len() - tail.len())));
    let stream = &pdf[find(b"stream\n") + 7..find(b"\nendstream")];
    let mut content = String::new();
    flate2::read::ZlibDecoder::new(stream).read_to_string(&mut content).unwrap();
    assert_eq!(content.matches(" l S").count(), dots.len());
    let has_length = |dot: &str| dot.split(' ').next() != dot.split(' ').nth(3);
    assert!(content.lines().filter(|line| line.ends_with(" l S")).all(has_length));
    let whole = String::from_utf8_lossy(&pdf);
    assert!(
        whole.contains("[0 0 595.2756 841.8898]")
            && whole.contains(&format!("5 0 obj\n{}\n", stream.len()))
    );
}

#[test]
fn lengths_pages_and_styles_are_checked() {
    let mm = |text: &str| text.parse::<Length>().unwrap().mm();
    assert_close(
        &["3", "3mm", "2 cm", "1IN", "36pt"].map(mm),
        &[3.0, 3.0, 20.0, 25.4, 12.7],
        1e-12,
        "mm",
    );
    let page = |text: &str| text.parse::<Page>();
    assert_eq!(page("21x29.7cm").unwrap(), page("A4-portrait").unwrap());
    assert_eq!(page("297x210mm").unwrap(), page("a4-landscape").unwrap());
    assert_fails(page("b9"), "not a page");
    assert_fails(page("0x10in"), "at least");
    assert_fails("nanmm".parse::<Length>(), "length");
    assert_fails(a4().margin("11cm".parse().unwrap()).validate(), "no room");
    assert_fails(a4().scale(2.0).validate(), "DPI");
    assert_fails(Style::new().pen_width("1".parse().unwrap()).validate(), "needs a page");
    assert_fails(Style::new().dot_scale(-1.0).validate(), "positive");
}
