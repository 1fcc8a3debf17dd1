//! Images from memory and outputs to memory equal those with files.

use bluegibbs_io::{Canvas, Image, Output, OutputFormat, Style, Survey, Tone};

use crate::{Random, assert_fails, raster, sites, written};

fn seen(image: &Image, tone: &Tone) -> Vec<u16> {
    sites(&raster(image, tone, image.width(), image.height()), 0)
}

#[test]
fn pixels_of_every_type_equal_the_file() {
    for channels in 1..=4 {
        let bytes = Random(7).bytes(9 * 5 * channels);
        let head = format!("P7\nWIDTH 9\nHEIGHT 5\nDEPTH {channels}\nMAXVAL 255\nENDHDR\n");
        let file = Image::from_bytes([head.as_bytes(), &bytes].concat(), "the file").unwrap();
        let wide: Vec<u16> = bytes.iter().map(|&byte| 257 * u16::from(byte)).collect();
        let doubles: Vec<f64> = bytes.iter().map(|&byte| f64::from(byte) / 255.0).collect();
        let singles: Vec<f32> = doubles.iter().map(|&value| value as f32).collect();
        let images = [
            (Image::from_pixels(9, 5, channels, &bytes), 255.0),
            (Image::from_pixels(9, 5, channels, &wide), 65535.0),
            (Image::from_pixels(9, 5, channels, &singles), 1.0),
            (Image::from_pixels(9, 5, channels, &doubles), 1.0),
        ];
        for (image, white) in images {
            let image = image.unwrap();
            assert_eq!(seen(&image, &Tone::new()), seen(&file, &Tone::new()), "{channels} {white}");
            assert_eq!(
                seen(&image, &Tone::new().range(white, 0.0)),
                seen(&file, &Tone::new().range(255.0, 0.0)),
                "{channels} {white}"
            );
        }
    }
}

#[test]
fn floats_have_gaps_and_need_a_range_beyond_one() {
    let image = Image::from_pixels(3, 1, 1, &[0.0, f32::NAN, 200.0]).unwrap();
    assert_fails(Survey::of(&image, &Tone::new(), 1), "`range(0, 200)`");
    assert_eq!(seen(&image, &Tone::new().range(0.0, 400.0)), [65535, 0, 32767]);
}

#[test]
fn pixels_that_do_not_fit_their_shape_are_refused() {
    assert_fails(Image::from_pixels(2, 2, 3, &[0u8; 11]), "11 values do not make");
    assert_fails(Image::from_pixels(1, 1, 5, &[0u8; 5]), "1 to 4 channels");
    assert_fails(Image::from_pixels::<u8>(0, 0, 1, &[]), "0 values");
    assert_fails(Image::from_pixels(u32::MAX, u32::MAX, 4, &[0u8]), "1 values");
    assert_fails(Image::from_bytes(*b"hello", "note.txt"), "cannot read note.txt");
}

#[test]
fn a_buffer_gets_the_bytes_of_the_file_even_after_a_restart() {
    let (canvas, style) = (Canvas::new(0.0, 0.0, 90.0, 60.0).classes(2), Style::new());
    let dots = Random(3).dots(20_000, 90.0, 60.0, 2);
    for extension in ["csv", "npy", "json", "svg", "pdf", "png", "dxf"] {
        let format = OutputFormat::of(format!("out.{extension}")).unwrap();
        let (output, buffer) = Output::in_memory(format, &style).unwrap();
        let mut writer = output.begin(&canvas).unwrap();
        writer.write(&dots).unwrap();
        writer.restart().unwrap();
        writer.write(&dots[..500]).unwrap();
        writer.finish().unwrap().commit().unwrap();
        let expected = written(extension, &style, &canvas, &dots[..500]);
        assert!(buffer.into_bytes() == expected, "{extension}");
    }
}
