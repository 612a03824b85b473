<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="plant">
    <define-gate name="top"><or><gate name="vote"/><gate name="line.lost"/><basic-event name="W"/></or></define-gate>
    <define-gate name="vote"><atleast min="2"><event name="A"/><event name="B"/><basic-event name="G"/></atleast></define-gate>
    <define-component name="line" role="private">
      <define-gate name="lost"><and><house-event name="H"/><xor><event name="P"/><not><event name="Q"/></not></xor></and></define-gate>
      <define-basic-event name="Q"><ite><gt><parameter name="rate"/><int value="1"/></gt><float value="0.1"/><beta-deviate><float value="2"/><float value="3"/></beta-deviate></ite></define-basic-event>
    </define-component>
    <define-CCF-group name="pair" model="MGL">
      <members><basic-event name="A"/><basic-event name="B"/></members>
      <distribution><float value="0.01"/></distribution>
      <factors><factor level="2"><float value="0.1"/></factor></factors>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-house-event name="H"><constant value="true"/></define-house-event>
    <define-parameter name="rate" unit="hours-1"><mul><float value="1e-3"/><pow><int value="2"/><int value="3"/></pow></mul></define-parameter>
    <define-basic-event name="G"><GLM><float value="0"/><parameter name="rate"/><float value="0.5"/><system-mission-time/></GLM></define-basic-event>
    <define-basic-event name="W"><Weibull><float value="100"/><float value="2"/><float value="0"/><system-mission-time/></Weibull></define-basic-event>
    <define-basic-event name="P"><periodic-test><float value="0.01"/><float value="20"/><float value="5"/><float value="50"/></periodic-test></define-basic-event>
  </model-data>
</opsa-mef>
