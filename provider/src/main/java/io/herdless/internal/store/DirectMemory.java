package io.herdless.internal.store;

import com.sun.management.HotSpotDiagnosticMXBean;
import com.sun.management.VMOption;
import java.lang.System.Logger.Level;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Chunks of direct memory that are freed together, without waiting for the garbage collector.
 *
 * <p>Java 17 can free a buffer only through {@code Unsafe}, which prints a warning from Java 24 on.
 * There an {@code Arena} does it, by reflection, since this code compiles for 17. Not thread-safe.
 */
sealed interface DirectMemory {
  /** Returns zeroed memory, or throws {@link OutOfMemoryError}. */
  ByteBuffer allocate(int bytes);

  /** Frees every chunk. Touching one afterwards may crash the JVM. */
  void free();

  static DirectMemory open() {
    return Runtime.version().feature() >= 24 ? new ArenaChunks() : new BufferChunks();
  }

  /** The JVM's limit on direct memory, or {@code Long.MAX_VALUE} if the JVM does not tell. */
  static long limit() {
    try {
      VMOption option =
          ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
              .getVMOption("MaxDirectMemorySize");
      return option.getOrigin() == VMOption.Origin.DEFAULT
          ? Runtime.getRuntime().maxMemory()
          : Long.parseLong(option.getValue());
    } catch (RuntimeException | LinkageError notHotSpot) {
      return Long.MAX_VALUE;
    }
  }

  /** Up to Java 23. */
  final class BufferChunks implements DirectMemory {
    private final List<ByteBuffer> chunks = new ArrayList<>();

    @Override
    public ByteBuffer allocate(int bytes) {
      ByteBuffer chunk = ByteBuffer.allocateDirect(bytes);
      chunks.add(chunk);
      return chunk;
    }

    @Override
    public void free() {
      try {
        Class<?> type = Class.forName("sun.misc.Unsafe");
        Field unsafe = type.getDeclaredField("theUnsafe");
        unsafe.setAccessible(true);
        Method invokeCleaner = type.getMethod("invokeCleaner", ByteBuffer.class);
        for (ByteBuffer chunk : chunks) {
          invokeCleaner.invoke(unsafe.get(null), chunk);
        }
      } catch (ReflectiveOperationException | RuntimeException e) {
        System.getLogger(DirectMemory.class.getName())
            .log(
                Level.WARNING,
                "An offheap store's memory stays taken until it is garbage collected. To free it"
                    + " on close, run with --add-modules jdk.unsupported",
                e);
      }
      chunks.clear();
    }
  }

  /** From Java 24 on. */
  final class ArenaChunks implements DirectMemory {
    private static final String ARENA = "java.lang.foreign.Arena";
    private static final Method OF_SHARED = method(ARENA, "ofShared");
    private static final Method ALLOCATE = method(ARENA, "allocate", long.class);
    private static final Method CLOSE = method(ARENA, "close");
    private static final Method AS_BYTE_BUFFER =
        method("java.lang.foreign.MemorySegment", "asByteBuffer");

    private final Object arena = call(OF_SHARED, null);

    @Override
    public ByteBuffer allocate(int bytes) {
      return (ByteBuffer) call(AS_BYTE_BUFFER, call(ALLOCATE, arena, (long) bytes));
    }

    @Override
    public void free() {
      call(CLOSE, arena);
    }

    private static Method method(String type, String name, Class<?>... parameters) {
      try {
        return Class.forName(type).getMethod(name, parameters);
      } catch (ReflectiveOperationException e) {
        throw new LinkageError("This JVM lacks " + type + "." + name, e);
      }
    }

    private static Object call(Method method, @Nullable Object target, Object... arguments) {
      try {
        return method.invoke(target, arguments);
      } catch (InvocationTargetException e) {
        if (e.getCause() instanceof Error error) {
          throw error;
        }
        throw new IllegalStateException(method + " failed", e.getCause());
      } catch (IllegalAccessException e) {
        throw new LinkageError("Cannot call " + method, e);
      }
    }
  }
}
