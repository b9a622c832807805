package io.herdless.internal.codec.types;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandle;
import java.lang.reflect.Constructor;
import org.jspecify.annotations.Nullable;

/** Makes objects as Java serialization does, without their own constructors. */
public final class Instances {
  private Instances() {}

  /** The constructor that makes an object of this class and runs no code of any class's. */
  public static Constructor<?> bare(Class<?> type) throws ReflectiveOperationException {
    return (Constructor<?>)
        requireNonNull(
            ask(
                "newConstructorForSerialization",
                new Class<?>[] {Class.class, Constructor.class},
                type,
                Object.class.getConstructor()));
  }

  /** The one that runs the constructor of the first base class that is not Serializable, if any. */
  public static @Nullable Constructor<?> serial(Class<?> type) throws ReflectiveOperationException {
    return (Constructor<?>)
        ask("newConstructorForSerialization", new Class<?>[] {Class.class}, type);
  }

  /** The {@code writeReplace} or {@code readResolve} that a stream would call, if any. */
  public static @Nullable MethodHandle hook(String name, Class<?> type)
      throws ReflectiveOperationException {
    return (MethodHandle) ask(name + "ForSerialization", new Class<?>[] {Class.class}, type);
  }

  private static @Nullable Object ask(String method, Class<?>[] types, Object... arguments)
      throws ReflectiveOperationException {
    // Naming this class in code would draw a warning that nothing can turn off.
    Class<?> factoryClass = Class.forName("sun.reflect.ReflectionFactory");
    Object factory = factoryClass.getMethod("getReflectionFactory").invoke(null);
    return factoryClass.getMethod(method, types).invoke(factory, arguments);
  }
}
