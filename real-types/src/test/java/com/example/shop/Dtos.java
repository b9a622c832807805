package com.example.shop;

import java.io.Serializable;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.List;
import lombok.Builder;
import lombok.Data;
import lombok.EqualsAndHashCode;
import lombok.Singular;
import lombok.Value;

/** An application's own classes, of which only one is Serializable. */
final class Dtos {
  private Dtos() {}

  @Data
  static class Bean {
    private long id;
    private BigDecimal price;
    private List<String> tags;
  }

  @Data
  @EqualsAndHashCode(callSuper = true)
  static class SerializableHeir extends Bean implements Serializable {
    private static final long serialVersionUID = 1;

    private LocalDate since = LocalDate.EPOCH;
  }

  @Value
  @Builder
  static class Basket {
    String owner;
    @Singular List<Bean> beans;
  }

  static Bean bean(int id) {
    return fill(new Bean(), id);
  }

  static <T extends Bean> T fill(T bean, int id) {
    bean.setId(id);
    bean.setPrice(BigDecimal.valueOf(id, 2));
    bean.setTags(List.of("tag " + id));
    return bean;
  }
}
