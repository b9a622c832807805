package com.example.shop;

import com.example.shop.Origin.Outcome;
import java.util.function.Consumer;
import org.springframework.transaction.TransactionDefinition;

/** Calls that the differential test makes of each method, on instances 0 and 1. */
@SuppressWarnings("ImmutableEnumChecker") // The calls have no state.
enum Scenario {
  REPEAT(visit -> visit.call(0, 1, 0, 1)),
  NULL(visit -> visit.plan(Outcome.NULL).call(0, 1, 0)),
  UNCHECKED(visit -> visit.plan(Outcome.UNCHECKED).call(0, 1, 0)),
  CHECKED_TWICE(visit -> visit.plan(Outcome.CHECKED, Outcome.CHECKED).call(0, 0, 1, 0)),
  TENANTS(
      visit -> {
        visit.as("north", "ann", "reader").call(0);
        visit.as("south", "bob", "reader").call(1, 0);
        visit.as("north", "ann", "reader").call(1);
      }),
  NO_RIGHTS(
      visit -> {
        visit.as("north", "eve", "guest").call(0);
        visit.as("north", "ann", "reader").call(1);
        visit.as("north", "eve", "guest").call(0);
      }),
  COMMIT(visit -> visit.inTransaction(status -> visit.write().call(0, 0)).call(1, 0)),
  NULL_THEN_WRITE(
      visit ->
          visit.plan(Outcome.NULL).inTransaction(status -> visit.call(0).write().call(0)).call(1)),
  READ_ONLY(
      visit ->
          visit
              .inTransaction(
                  transaction -> transaction.setReadOnly(true), status -> visit.call(0, 1, 0))
              .call(1)),
  ROLLBACK(
      visit ->
          visit
              .inTransaction(
                  status -> {
                    visit.write().call(0, 0);
                    status.setRollbackOnly();
                  })
              .rolledBack()
              .call(1, 0)),
  SAVEPOINT(
      visit ->
          visit
              .inTransaction(
                  outer ->
                      visit
                          .inTransaction(
                              transaction ->
                                  transaction.setPropagationBehavior(
                                      TransactionDefinition.PROPAGATION_NESTED),
                              inner -> {
                                visit.write().call(0);
                                inner.setRollbackOnly();
                              })
                          .rolledBack()
                          .call(0))
              .call(1));

  final Consumer<Visit> calls;

  Scenario(Consumer<Visit> calls) {
    this.calls = calls;
  }
}
