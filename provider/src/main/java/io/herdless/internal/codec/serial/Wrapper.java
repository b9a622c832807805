package io.herdless.internal.codec.serial;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One of the JDK's classes that do nothing but wrap one collection, map or array. */
@SuppressWarnings("JdkObsolete") // A list without random access has a wrapper of its own.
public record Wrapper(Class<?> type, UnaryOperator<Object> wrap) {
  private static final Map<Class<?>, Wrapper> ALL =
      Stream.of(
              of(new ArrayList<>(), x -> Collections.unmodifiableList((List<?>) x)),
              of(new LinkedList<>(), x -> Collections.unmodifiableList((List<?>) x)),
              of(new ArrayList<>(), x -> Collections.unmodifiableCollection((Collection<?>) x)),
              of(new HashSet<>(), x -> Collections.unmodifiableSet((Set<?>) x)),
              of(new HashMap<>(), x -> Collections.unmodifiableMap((Map<?, ?>) x)),
              of(new Object[0], x -> Arrays.asList((Object[]) x)))
          .collect(Collectors.toUnmodifiableMap(Wrapper::type, wrapper -> wrapper));

  private static Wrapper of(Object sample, UnaryOperator<Object> wrap) {
    return new Wrapper(wrap.apply(sample).getClass(), wrap);
  }

  public static @Nullable Wrapper of(Class<?> type) {
    return ALL.get(type);
  }

  /** Finds what wrappers wrap. They show it to nothing but a stream, so this is one. */
  public static final class Opener extends ObjectOutputStream {
    private final List<Object> seen = new ArrayList<>();

    public Opener() throws IOException {
      super(OutputStream.nullOutputStream());
      enableReplaceObject(true);
    }

    public Object open(Object wrapper) throws IOException {
      seen.clear();
      reset();
      writeObject(wrapper);
      return SerialProxy.collectionOrSelf(seen.get(1));
    }

    @Override
    protected void writeClassDescriptor(ObjectStreamClass descriptor) {}

    @Override
    protected @Nullable Object replaceObject(Object object) {
      seen.add(object);
      return seen.size() == 1 ? object : null;
    }
  }
}
