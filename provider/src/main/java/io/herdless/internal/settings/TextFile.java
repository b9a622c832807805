package io.herdless.internal.settings;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HexFormat;

/**
 * Decodes every file that people write for Herdless: properties, secrets and peers.
 *
 * <p>A byte-order mark decides the encoding. Without one, zero bytes mean UTF-16, and each byte
 * that is not part of valid UTF-8 is Windows-1252, which covers the printable part of Latin-1. So a
 * UTF-8 file keeps its letters after an edit in a Latin-1 editor. No error shows content.
 */
public final class TextFile {
  static final int MAX_BYTES = 1 << 20;

  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

  /**
   * A file's text.
   *
   * @param guessed whether some of it was not Unicode, and so may be in another code page
   */
  record Content(String text, boolean guessed) {}

  private TextFile() {}

  /**
   * Returns a file's text, with each line ending in a line feed alone.
   *
   * @throws IOException whose message names the file and the fault
   */
  public static String read(Path path) throws IOException {
    return content(path).text();
  }

  static Content content(Path path) throws IOException {
    String name = Pasted.quote(path.toAbsolutePath().toString());
    try {
      // Opening a pipe would block until someone writes to it.
      if (!Files.readAttributes(path, BasicFileAttributes.class).isRegularFile()) {
        throw new IOException(name + " is not a regular file");
      }
      try (InputStream in = Files.newInputStream(path)) {
        return content(in, name);
      }
    } catch (NoSuchFileException e) {
      throw new IOException(name + " does not exist", e);
    } catch (AccessDeniedException e) {
      throw new IOException(name + " may not be read by this user", e);
    }
  }

  static Content content(InputStream in, String name) throws IOException {
    byte[] bytes = in.readNBytes(MAX_BYTES + 1);
    if (bytes.length > MAX_BYTES) {
      throw new IOException(name + " is larger than the limit of 1 MiB");
    }
    Content content;
    try {
      content = decode(bytes);
    } catch (CharacterCodingException e) {
      throw new IOException(name + " is cut short or is not text; save it as UTF-8", e);
    }
    if (content.text().indexOf('\0') >= 0) {
      throw new IOException(name + " holds zero bytes, so it is not text; save it as UTF-8");
    }
    // Joined files have marks in the middle, and DOS tools end a file with Ctrl-Z.
    String text = content.text().replace("\uFEFF", "").replace("\u001A", "");
    return new Content(text.replaceAll("\r{0,2}\n|\r", "\n"), content.guessed());
  }

  private static Content decode(byte[] bytes) throws CharacterCodingException {
    String head = HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, 4));
    if (head.equals("fffe0000") || head.equals("0000feff")) {
      return decode(bytes, Charset.forName("UTF-32"));
    } else if (head.startsWith("fffe") || head.matches("(?!feff)(?!00)..00.*")) {
      return decode(bytes, UTF_16LE);
    } else if (head.startsWith("feff") || head.startsWith("00")) {
      return decode(bytes, UTF_16BE);
    }
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    CharsetDecoder utf8 = UTF_8.newDecoder();
    boolean guessed = false;
    while (utf8.decode(in, out, true).isError()) {
      out.put(new String(new byte[] {in.get()}, WINDOWS_1252));
      guessed = true;
    }
    return new Content(out.flip().toString(), guessed);
  }

  private static Content decode(byte[] bytes, Charset charset) throws CharacterCodingException {
    return new Content(charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString(), false);
  }
}
