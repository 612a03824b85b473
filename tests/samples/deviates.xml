<opsa-mef>
  <define-fault-tree name="f">
    <define-gate name="top"><cardinality min="1" max="2"><event name="A"/><nand><event name="B"/><event name="C"/></nand><imply><event name="D"/><event name="A"/></imply></cardinality></define-gate>
    <define-basic-event name="A"><lognormal-deviate><float value="0.1"/><float value="3"/><float value="0.95"/></lognormal-deviate></define-basic-event>
    <define-basic-event name="B"><histogram><float value="0"/><bin><float value="0.5"/><float value="1"/></bin><bin><float value="1"/><float value="3"/></bin></histogram></define-basic-event>
    <define-basic-event name="C"><switch><case><bool value="false"/><float value="0.2"/></case><div><mod><int value="7"/><int value="4"/></mod><max><int value="9"/><exp><int value="1"/></exp></max></div></switch></define-basic-event>
    <define-basic-event name="D"><mean><abs><neg><float value="0.25"/></neg></abs><sqrt><float value="0.04"/></sqrt><log10><int value="2"/></log10></mean></define-basic-event>
  </define-fault-tree>
</opsa-mef>
