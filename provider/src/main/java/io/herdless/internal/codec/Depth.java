package io.herdless.internal.codec;

import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;

/**
 * How deeply a key or value may nest. A caller's stack is trusted with a little. What goes deeper
 * is done again on a thread with a stack for it, which ends with the work.
 */
public final class Depth {
  public static final int SHALLOW = 200;

  private static final int DEEP = 10_000;
  private static final long STACK_BYTES = 48L << 20;

  /** Work that may be done twice. */
  public interface Work<T> {
    T run() throws IOException;
  }

  private static final class TooDeep extends RuntimeException {
    private static final long serialVersionUID = 1;

    TooDeep() {
      super(null, null, false, false);
    }
  }

  private static final class DeepThread extends Thread {
    DeepThread(Runnable task) {
      super(null, task, "herdless-deep", STACK_BYTES, /* inheritThreadLocals= */ false);
    }
  }

  private Depth() {}

  public static void check(long depth) {
    if (depth > SHALLOW && !(Thread.currentThread() instanceof DeepThread)) {
      throw new TooDeep();
    } else if (depth > DEEP) {
      throw new Unconvertible("it is nested more than " + DEEP + " deep, or contains itself");
    }
  }

  public static <T> T withRoom(Work<T> work) throws IOException {
    try {
      return work.run();
    } catch (IOException | RuntimeException | StackOverflowError e) {
      if (!isForWantOfRoom(e) || Thread.currentThread() instanceof DeepThread) {
        throw e;
      }
      return onDeepThread(work);
    }
  }

  /** A stream, or a class's own hook, may have wrapped it. */
  public static boolean isForWantOfRoom(Throwable thrown) {
    return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
        .limit(SHALLOW)
        .anyMatch(link -> link instanceof TooDeep || link instanceof StackOverflowError);
  }

  private static <T> T onDeepThread(Work<T> work) throws IOException {
    CompletableFuture<T> result = new CompletableFuture<>();
    Thread thread =
        new DeepThread(
            () -> {
              try {
                result.complete(work.run());
              } catch (Throwable e) {
                result.completeExceptionally(e);
              }
            });
    thread.setDaemon(true);
    thread.setContextClassLoader(Thread.currentThread().getContextClassLoader());
    thread.start();
    try {
      return result.join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      } else if (e.getCause() instanceof IOException failure) {
        throw failure;
      }
      throw e.getCause() instanceof RuntimeException failure ? failure : e;
    }
  }
}
