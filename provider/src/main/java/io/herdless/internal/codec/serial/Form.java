package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.Instances;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.Shapes;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.util.HashMap;
import java.util.HashSet;
import org.jspecify.annotations.Nullable;

/** What a quick write or read needs to know of one class. Making it initialises the class. */
final class Form {
  final Class<?> type;

  /** The class that the stream names, and what follows it. Null if only the JDK's can do it. */
  final @Nullable Descriptor descriptor;

  final @Nullable Body body;
  final @Nullable MethodHandle writeReplace;

  /** Null for the JDK's classes. */
  final @Nullable ClassShape shape;

  /** Whether its fields cannot simply be taken as they are. */
  final boolean needsCheck;

  /** Whether hashing it hashes its parts. */
  final boolean isContainer;

  /** Whether a {@link Census} wants to know of it. */
  final boolean isCounted;

  Form(Class<?> type, Classes.Scope scope) throws IOException, ReflectiveOperationException {
    this.type = type;
    Shapes shapes = scope.shapes();
    boolean jdk = JdkTypes.isJdk(type) || type.isArray();
    Class<?> written = jdk ? JdkBodies.writtenAs(type) : type;
    ClassShape known = jdk || Enum.class.isAssignableFrom(type) ? null : shapes.ofClass(type);
    shape = known;
    body = jdk ? JdkBodies.of(written) : known == null ? null : FieldsBody.of(type, shapes);
    descriptor = Descriptor.canDescribe(written) ? Descriptor.of(written, shapes) : null;
    writeReplace =
        known != null && known.isReplaced() ? Instances.hook("writeReplace", type) : null;
    needsCheck = known != null && known.needsCheck();
    boolean immutable = written.getName().equals(SerialProxy.OF_COLLECTION);
    isContainer = immutable || HashCosts.isContainer(type, scope);
    isCounted =
        immutable
            || HashSet.class.isAssignableFrom(type)
            || HashMap.class.isAssignableFrom(type)
            || (known != null && !known.inherited().isEmpty());
  }
}
