package io.herdless.internal.transport.server;

import java.net.ProtocolException;

/** Answers the requests that come over a line. It never blocks. */
public interface LineService {
  /**
   * Answers now or later. The bytes are valid only during the call.
   *
   * @throws ProtocolException to close the line
   */
  void serve(byte[] bytes, int offset, int length, Outlet answer) throws ProtocolException;
}
